"""The joint model's constants: one setting for all languages, chosen on dev sets."""

from dataclasses import dataclass


@dataclass(frozen=True)
class JointSettings:
    """Stored with each model, so that a later change of defaults leaves old models as they were."""

    # The table
    stems: tuple[int, ...] = (4, 6)  # prefix lengths that a word backs off to, shortest first
    short_stems: tuple[int, ...] = (1, 2)  # the same where a letter is a syllable or a word
    short_sides: tuple[int, ...] = ()  # those sides, as the corpus shows them
    smoothing: float = 3.0  # tokens' worth of weight for the next shorter stem
    backoff_power: float = 0.75  # each side's back-off weight is raised to this
    leave_out: float = 0.9  # how much of an average occurrence leaves each pair's count
    spelling_prior: float = 30.0  # lift of equally spelt words of which nothing is known
    spelling_boost: float = 2.0  # and the further factor on their lift, known or not
    glossary_count: float = 1.0  # links' worth of one dictionary entry; models store this name
    # Words that translate nothing
    training_null: float = 0.05  # their probability in EM, which a higher one would starve of links
    null: float = 0.05  # and in aligning. Training sets it, between that and `most_null`,
    null_share: float = 0.45  # to this part of the share of tokens that it left unlinked
    most_null: float = 0.1
    null_power: float = 1.5  # how strongly a word's own record of going unlinked counts
    null_smoothing: float = 5.0  # tokens' worth of weight for the average word's record
    # Word order
    diagonal: float = 0.5  # IBM1's preference for the diagonal
    jump_words: int = 2000  # how many frequent words have a jump distribution of their own
    jump_smoothing: float = 30.0  # jumps' worth of weight for the shared distribution
    jump_power: float = 0.85  # flattens the jumps, which EM sharpens until they overrule words
    # The schedule
    ibm1_iterations: int = 3
    iterations: int = 3
    ibm1_cells: int = 8_000_000  # word pairs in the sample for IBM1 and the first HMM pass
    hmm_cells: int = 60_000_000  # and in the sample for the second HMM pass
    # Pruning: a link less probable than its floor is not counted, a smaller count is dropped
    ibm1_link_floor: float = 1e-4
    ibm1_count_floor: float = 3e-5
    link_floor: float = 0.01
    count_floor: float = 1e-3
    # Decoding
    join_next: float = 0.1  # posterior at which a spare word half joins the next word's link
    join_previous: float = 0.5  # the same for the previous word's link

    def stems_of(self, side: int) -> tuple[int, ...]:
        return self.short_stems[: len(self.stems)] if side in self.short_sides else self.stems
