"""The joint model's constants: one setting for all languages, chosen on dev sets."""

from dataclasses import dataclass


@dataclass(frozen=True)
class JointSettings:
    """Stored with each model, so that a later change of defaults leaves old models as they were."""

    # The lexicon
    stems: tuple[int, ...] = (2, 4)  # prefix lengths that a word backs off to, shortest first
    smoothing: float = 3.0  # tokens' worth of weight for the next shorter stem
    backoff_power: float = 0.75  # each side's back-off weight is raised to this
    leave_out: float = 0.9  # how much of an average occurrence leaves each pair's count
    spelling_prior: float = 100.0  # lift of equally spelt words of which nothing is known
    spelling_boost: float = 5.0  # and the further factor on their lift, known or not
    glossary_count: float = 1.0  # links' worth of one glossary entry
    # Word order
    null: float = 0.06  # probability that a word translates nothing
    diagonal: float = 0.5  # IBM1's preference for the diagonal
    jump_words: int = 60  # how many frequent words have a jump distribution of their own
    jump_smoothing: float = 30.0  # jumps' worth of weight for the shared distribution
    least_lift: float = 1e-6
    null_power: float = 0.0
    null_smoothing: float = 5.0
    far: float = 0.3
    # The schedule
    ibm1_iterations: int = 4
    iterations: int = 3
    ibm1_cells: int = 8_000_000  # word pairs in the sample for IBM1 and the first HMM pass
    hmm_cells: int = 60_000_000  # and in the sample for the second HMM pass
    # Pruning
    ibm1_floor: float = 1e-4
    ibm1_count_floor: float = 1e-5
    link_floor: float = 0.02  # an HMM link less probable than this is not counted
    count_floor: float = 0.02  # a pair with a smaller count leaves the table
    # Decoding
    join_next: float = 0.1  # posterior at which a spare word half joins the next word's link
    join_previous: float = 0.5  # the same for the previous word's link
