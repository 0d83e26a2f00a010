from itertools import pairwise

from pikos_frontend.parse.numbering import MAX_SITES, Numbering


def test_a_long_function_fits_after_many_shorter_ones():
    numbering = Numbering()
    counts = [20] * 100_000 + [5_000] * 1_000 + [2_000_000]
    spans = sorted(
        (numbering.first_site(f"f{at}", count), count) for at, count in enumerate(counts)
    )
    assert all(first + count <= following for (first, count), (following, _) in pairwise(spans))
    assert sum(spans[-1]) <= MAX_SITES


def test_a_function_keeps_its_sites_when_others_change():
    alone, among = Numbering(), Numbering()
    among.first_site("other", 700)
    assert alone.first_site("f", 20) == among.first_site("f", 30)
