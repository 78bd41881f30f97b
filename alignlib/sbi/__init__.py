"""The SBI aligner (Esplà-Gomis, Sánchez-Martínez and Forcada 2012).

It links words by the sub-segments that sources of bilingual information say are translations.
"""
