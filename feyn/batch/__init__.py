"""Many diagrams at many points.

In go paths and the options of a run. Out comes a record for each point, in order or into a file.

    points               --at, --vary and --points as a scan
    plan                 the diagrams with their points, all checked before any work
    listing              the series that a run shows, as far as they are cheap
    tasks                the work for one point or one sweep, and its time limit
    local                tasks in processes on this machine
    forks, pieces        the pieces of one task in further processes: here, or on a cluster
    cluster, connection  tasks on a Dask cluster
    runs                 a plan carried out by either of those, less what a file has already
"""
