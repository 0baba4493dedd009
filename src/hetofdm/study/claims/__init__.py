"""The thesis's claims, each a small function over the collected results with a rule taken from its wording."""

from hetofdm.study.claims import chapter_3, chapter_4, chapter_5, chapter_6
from hetofdm.study.claims.rules import CLAIMS, untimed_claims

__all__ = ["CLAIMS", "chapter_3", "chapter_4", "chapter_5", "chapter_6", "untimed_claims"]
