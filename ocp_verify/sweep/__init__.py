"""Check a reduction on every instance of a source problem in a range. Such a run is a *sweep*.

    running/      hand the sources to workers, here or on a cluster, and add up the results
    storage/      keep the results in a folder, and decide which stored results can be reused
    examining/    run all the checks on one source

Each of these imports only those below it. The modules at this level are shared by all three.
"""
