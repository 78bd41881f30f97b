"""The names of a run's single files, of its shards, and of its unfinished work."""

REPORT = "report.html"
REJECTED = "rejected.tsv"
DOCUMENTS = "documents.tsv"
SKIPPED = "skipped.tsv"
UNALIGNED = "unaligned.tsv"
CORRECTIONS = "corrections-in-force.json"
CONFLICTS = "conflicts.tsv"
PAIR_CLASSIFIER = "filter.parquet"
PROFILES = ("source_profile.toml", "target_profile.toml")
WHOLE_TMX = "memory.tmx"
EDITED = "edited"  # copies of outputs that someone had changed when a run replaced them

WORK = ".alignlib-work"  # all that an unfinished run needs in order to go on
STAGED = f"{WORK}/scratch/staged"  # results that wait until they are complete
CLAIM = f"{WORK}/claim.json"  # whose work it is
COMMIT = f"{WORK}/commit.json"


def shard_name(number: int) -> str:
    return f"{number:06}.parquet"


def tmx_part_name(number: int) -> str:
    """Name one file of a memory that is split. They count from 1."""
    return f"memory-{number:04}.tmx"


def top_name(name: str) -> str:
    """Give the file or folder, directly inside the run, that holds the file of this name."""
    return name.partition("/")[0]
