"""The reduction Φ from 3-Partition, its witness maps and the instances it is checked on."""
