from dataclasses import fields, replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from crosswalks.formats.citations.citation import Citation, cite
from crosswalks.formats.citations.styles import STYLES
from schemas import DEFAULT_ATTRIBUTES, Record

BLANK = cite(Record(()), DEFAULT_ATTRIBUTES)
BOOK = replace(
    BLANK,
    kind="book",
    title="The hobbit : there and back again",
    authors=("Tolkien, J. R. R. (John Ronald Reuel)",),
    year="1966",
    publisher="Allen & Unwin",
    place="London",
    edition="Third edition",
)
ARTICLE = replace(
    BLANK,
    kind="article",
    title="Is it complete?",
    authors=("Einstein, Albert", "Podolsky, Boris", "Rosen, Nathan"),
    year="1935",
    host="Physical Review",
    volume="47",
    issue="10",
    pages="777-780",
    doi="10.1103/PhysRev.47.777",
)
CHAPTER = replace(
    BLANK,
    kind="chapter",
    title="On freedom",
    authors=("Sartre, Jean-Paul", "King, Martin Luther, Jr."),
    editors=("Berlin, Isaiah",),
    year="1970",
    host="Essays",
    publisher="Penguin",
    pages="5-9",
)
THESIS = replace(
    BLANK,
    kind="thesis",
    degree="doctoral",
    title="Games",
    authors=("Nash, John",),
    year="1950",
    publisher="Princeton University",
)
DOI = "https://doi.org/10.1103/PhysRev.47.777"


def written(style, work):
    return "".join(f"*{run.text}*" if run.italic else run.text for run in STYLES[style](work))


@pytest.mark.parametrize(
    ("work", "apa", "mla", "chicago"),
    [
        (
            BOOK,
            "Tolkien, J. R. R. (1966). *The hobbit: there and back again* (3rd ed.). "
            "Allen & Unwin.",
            "Tolkien, J. R. R. *The hobbit: there and back again*. 3rd ed., Allen & Unwin, 1966.",
            "Tolkien, J. R. R. *The hobbit: there and back again*. 3rd ed. "
            "London: Allen & Unwin, 1966.",
        ),
        (
            ARTICLE,
            "Einstein, A., Podolsky, B., & Rosen, N. (1935). Is it complete? "
            f"*Physical Review, 47*(10), 777–780. {DOI}",
            "Einstein, Albert, et al. “Is it complete?” *Physical Review*, vol. 47, no. 10, "
            f"1935, pp. 777–780. {DOI}.",
            "Einstein, Albert, Boris Podolsky, and Nathan Rosen. “Is it complete?” "
            f"*Physical Review* 47, no. 10 (1935): 777–780. {DOI}.",
        ),
        (
            CHAPTER,
            "Sartre, J.-P., & King, M. L., Jr. (1970). On freedom. In I. Berlin (Ed.), "
            "*Essays* (pp. 5–9). Penguin.",
            "Sartre, Jean-Paul, and Martin Luther King Jr. “On freedom.” *Essays*, "
            "edited by Isaiah Berlin, Penguin, 1970, pp. 5–9.",
            "Sartre, Jean-Paul, and Martin Luther King Jr. “On freedom.” In *Essays*, "
            "edited by Isaiah Berlin, 5–9. Penguin, 1970.",
        ),
        (
            THESIS,
            "Nash, J. (1950). *Games* [Doctoral dissertation, Princeton University].",
            "Nash, John. *Games*. 1950. Princeton University, Doctoral dissertation.",
            "Nash, John. “Games.” Doctoral dissertation, Princeton University, 1950.",
        ),
        (replace(BLANK, title="Beowulf"), "*Beowulf*. (n.d.).", "*Beowulf*.", "*Beowulf*. n.d."),
    ],
    ids=["book", "article", "chapter", "thesis", "anonymous"],
)
def test_entries(work, apa, mla, chicago):
    assert [written(style, work) for style in STYLES] == [apa, mla, chicago]


def test_bodies_editors_and_crowds():
    body = "University of California, Berkeley"
    assert written("APA", replace(BOOK, authors=(body,), bodies=frozenset([body]))).startswith(body)
    edited = replace(BOOK, authors=(), editors=("Berlin, Isaiah",))
    assert written("APA", edited).startswith("Berlin, I. (Ed.). (1966).")
    crowd = replace(BOOK, authors=tuple(f"N{n}, Ann" for n in range(1, 26)))
    assert "N19, A., . . . N25, A. (1966)" in written("APA", crowd)
    assert "Ann N7, et al. *The" in written("Chicago", crowd)


TEXTS = [each.name for each in fields(Citation) if each.type is str and each.name != "degree"]


@settings(max_examples=60)
@given(
    st.dictionaries(st.sampled_from(TEXTS), st.text("a1,.(- ", max_size=6)),
    st.lists(st.text("Aa,.(-) ", min_size=1, max_size=8), max_size=3),
    st.sampled_from(["article", "chapter", "thesis", "book"]),
)
def test_any_citation_keeps_its_title(texts, authors, kind):
    work = replace(BLANK, **texts | {"title": "Title", "kind": kind, "authors": tuple(authors)})
    assert all("Title" in written(style, work) for style in STYLES)
