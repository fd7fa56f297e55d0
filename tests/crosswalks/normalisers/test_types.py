import pytest

from crosswalks.normalisers import DCMI_TYPES, normal_type

WORDS = {
    "Text": [
        *("text", "info:eu-repo/semantics/doctoralThesis", "Journal Article", "książka", "Books"),
        *("http://purl.org/coar/resource_type/c_6501", "doc-type:article", "Article (refereed)"),
    ],
    "StillImage": ["still image", "http://purl.org/dc/dcmitype/StillImage", "Aerial photographs"],
    "Image": ["mapa", "cartographic"],
    "Sound": ["sound recording-musical"],
    "MovingImage": ["Audiovisual"],
    "Dataset": ["research data"],
    "Software": ["software, multimedia"],
    None: ["", "other", "info:eu-repo/semantics/publishedVersion", "PeerReviewed"],
}


@pytest.mark.parametrize(("text", "term"), [(w, t) for t, words in WORDS.items() for w in words])
def test_words_for_types(text, term):
    assert normal_type(text) == term


def test_each_term_is_its_own_type():
    assert tuple(map(normal_type, DCMI_TYPES)) == DCMI_TYPES
