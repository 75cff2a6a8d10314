"""Damaged copies of a good file, for fuzzing its reader."""

from hypothesis import strategies as st

_TOKENS = [
    *(bytes([c]) for c in b'\n\r\t ,;.=:"[]{}<>&-0e'),
    b"null",
    b"1e999",
    b"\xff",
    b"[]",
    b"{}",
]


@st.composite
def mutations(draw, clean):
    data = bytearray(clean)
    for _ in range(draw(st.integers(1, 4))):
        at, source = (draw(st.integers(0, len(data))) for _ in range(2))
        spliced = st.integers(0, 80).map(lambda size, at=source: bytes(data[at : at + size]))
        added = draw(st.sampled_from(_TOKENS) | st.binary(max_size=4) | spliced)
        data[at : at + draw(st.sampled_from([0, 1, 1, 3, 30]))] = added
    return bytes(data)
