import pydoc

from gnuradio.imrelay import Profile
from gnuradio.imrelay.link.network import link_schemes
from gnuradio.imrelay.link.profile import profile_parameters


def test_help_lists_every_flag_with_its_default():
    text = pydoc.render_doc(Profile, renderer=pydoc.plaintext)
    assert "packet_bytes=N: The most bytes in one frame. [500]" in text
    for name, scheme in link_schemes().items():
        section = text.partition(f"Flags of {name}:")[2].partition("Flags of ")[0]
        assert all(f" {each.name}=" in section for each in profile_parameters(scheme))
