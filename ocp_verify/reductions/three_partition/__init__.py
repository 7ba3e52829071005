"""3-Partition, and the reduction Φ of the paper."""
