"""The words, the report and the views of a variety trial."""

from ..._methods.family import Family, Words
from .ammi_stability import AmmiStability
from .notes import TrialNotes
from .stability import MeanAndStability
from .trial import Trial


def family_of(trial: Trial) -> Family:
    scaling = f"The environments are {trial.means.scaling_word}."
    of_interactions = "the correlation (r) of the environment's interactions with that dimension"
    measures = {"correlations": of_interactions} if trial.is_ammi else {}
    return Family(
        Words("genotype", "environment", "environment", scaling=scaling, measures=measures),
        layers=(TrialNotes(trial=trial),),
        substitutes=(AmmiStability if trial.is_ammi else MeanAndStability,),
        findings=("trial tests", "winners", "stability", "ideal", "trial shares", "quality"),
        topics={"Genotypes and environments": ("trial details",)},
        tables=("variance", "remaining_interaction", "winners", "stability", "ideal"),
        default_chart="ammi1" if trial.is_ammi else "measures",
    )
