"""The block definitions, as GRC's own editor evaluates them."""

import runpy
from pathlib import Path

import pmt
import pytest
import yaml
from gnuradio import gr, imrelay
from gnuradio.grc.core import Constants
from gnuradio.grc.core.platform import Platform
from gnuradio.imrelay.link.network import link_schemes

from support.command import ROOT

DEFINITIONS = sorted((ROOT / "grc").glob("*.block.yml"))
NEEDED = {"custom": {"codebook": "1,0;-1,0;0,1j;0,-1j"}}


@pytest.fixture(scope="module")
def platform(tmp_path_factory):
    platform = Platform(version=gr.version(), prefs=gr.prefs())
    stock = [
        str(path)
        for folder in platform.config.block_paths
        for pattern in ("options.block.yml", "variable.block.yml", "*.domain.yml")
        for path in Path(folder).glob(pattern)
    ]
    with pytest.MonkeyPatch.context() as patch:
        # GRC's releases differ in where they look for their cache.
        cache = tmp_path_factory.mktemp("grc")
        patch.setenv("XDG_CACHE_HOME", str(cache))
        patch.setattr(Constants, "CACHE_FILE", str(cache / "cache.json"), raising=False)
        platform.build_library([*stock, str(ROOT / "grc")])
    return platform


def evaluated(platform, **blocks):
    """Return the last of `blocks`, each given as name=(kind, parameters), in a new flowgraph."""
    flowgraph = platform.make_flow_graph()
    for name, (kind, parameters) in blocks.items():
        block = flowgraph.new_block(kind)
        for key, value in {"id": name, **parameters}.items():
            block.params[key].set_value(value)
    for _ in range(2):  # a block's imports are known from the second pass on
        flowgraph.rewrite()
    flowgraph.validate()
    return block


def errors(block):
    return " ".join(text for text in block.get_error_messages() if "not connected" not in text)


def generated(block, **variables):
    """Run the block's line of the generated program."""
    names = {"imrelay": imrelay, "self": type("Top", (), {}), **variables}
    exec(block.get_var_make(), names)
    return names[block.name]


def test_the_profile_block_is_up_to_date():
    tool = runpy.run_path(str(ROOT / "tools/profile_block.py"))
    assert tool["TARGET"].read_text("utf-8") == tool["definition"](), "run ./check generate"


@pytest.mark.parametrize("path", DEFINITIONS, ids=lambda path: path.name.split(".")[0])
def test_each_block_loads_with_documentation_in_our_category(platform, path):
    block = platform.blocks[path.name.removesuffix(".block.yml")]
    assert block.category[0] == "IM Relay" and len(block.category) == 2
    assert len(block.documentation[""]) > 50


@pytest.mark.parametrize("path", DEFINITIONS, ids=lambda path: path.name.split(".")[0])
def test_each_port_has_its_own_name_and_no_field_ignores_a_variable(path):
    definition = yaml.load(path.read_text(), yaml.CSafeLoader)
    for side in ("inputs", "outputs"):
        names = [port.get("label") or port["id"] for port in definition.get(side, [])]
        assert len(set(names)) == len(names)
    callbacks = " ".join(definition["templates"].get("callbacks", []))
    # `data` chooses which other fields there are. Any other has a setter, or refuse_change.
    for field in definition.get("parameters", []):
        assert field["id"] == "data" or f"${{{field['id']}}}" in callbacks
        assert field["id"] == "data" or field["dtype"] != "enum"


@pytest.mark.parametrize(
    ("kind", "name", "user"),
    [
        ("profile", "profile", "im_mapper"),
        ("air", "air", "air_sink"),
        ("radio_clock", "clock", "radio_receive"),
    ],
)
def test_a_new_block_is_found_by_those_that_need_it(platform, kind, name, user):
    fresh = {
        "samp_rate": ("variable", {"value": 1e6}),
        f"imrelay_{kind}_0": (f"imrelay_{kind}", {}),
    }
    block = evaluated(platform, **fresh, it=(f"imrelay_{user}", {}))
    assert not errors(block) and name in block.parent.namespace
    block = evaluated(platform, **fresh, it=(f"imrelay_{user}", {name: f"imrelay_{kind}_0"}))
    assert not errors(block) and name not in block.parent.namespace


def test_a_drop_down_takes_a_variable(platform):
    fields = {"scheme": "which", "jm_snm_detector": "rule"}
    values = {"which": "jm-snm", "rule": "llr"}
    variables = {name: ("variable", {"value": repr(value)}) for name, value in values.items()}
    block = evaluated(platform, **variables, link=("imrelay_profile", fields))
    assert not errors(block)
    assert generated(block, **values).scheme == imrelay.Profile("jm-snm", detector="llr").scheme


@pytest.mark.parametrize("scheme", link_schemes())
def test_a_scheme_shows_its_own_fields_with_the_link_levels_defaults(platform, scheme):
    flags = NEEDED.get(scheme, {})
    fields = {f"{scheme}_{name}": value for name, value in flags.items()}
    block = evaluated(platform, profile=("imrelay_profile", {"scheme": scheme, **fields}))
    expected = imrelay.Profile(scheme, **flags)
    assert not errors(block)
    for made in (generated(block), block.parent.namespace["profile"]):
        assert (made.scheme, made.frame) == (expected.scheme, expected.frame)
    shown = {key for key, each in block.params.items() if each.hide != "all"}
    others = {"id", "scheme", "config", "comment", "alias"}
    own = {key.removeprefix(scheme.replace("-", "_") + "_") for key in shown - others}
    declared = expected.scheme.parameters() + expected.frame.parameters()
    assert own == {each.name.rstrip("_") for each in declared if each.scope.name != "MODEL"}


def test_fields_take_variables_and_lists(platform):
    fields = {"ofdm_im_n": "size", "ofdm_im_k": "size // 2", "code": "171,133", "relay": "fixed"}
    block = evaluated(platform, size=("variable", {"value": 8}), link=("imrelay_profile", fields))
    expected = imrelay.Profile(n=8, k=4, code="171,133", relay="fixed")
    assert not errors(block)
    assert generated(block, size=8).scheme == expected.scheme


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"ofdm_im_k": 5}, "k = 5"),
        ({"fft_size": 100}, "fft-size = 100: must be a power of two"),
        ({"packet_bytes": 0x10000}, "from 1 to 65535"),
        ({"ofdm_im_n": 64}, "fft-size"),
        ({"scheme": "snm", "code": "7,5"}, "code = 7,5"),
        ({"config": "nowhere.toml"}, "nowhere.toml"),
    ],
)
def test_a_bad_profile_shows_in_the_editor(platform, fields, message):
    assert message in errors(evaluated(platform, profile=("imrelay_profile", fields)))


def test_a_toml_file_stands_for_the_fields_and_its_name_stays_text(platform, tmp_path):
    path = tmp_path / 'it\'s "${odd}" \\n %s é.toml'
    path.write_text('scheme = "jm-snm"\nv = 3')
    block = evaluated(platform, profile=("imrelay_profile", {"config": path}))
    assert not errors(block)
    assert generated(block).scheme == imrelay.Profile("jm-snm", v=3).scheme


@pytest.mark.parametrize(
    ("kind", "fields", "flags", "message"),
    [
        ("relay", {}, {}, "must have this relay"),
        ("relay", {}, {"relay": "fixed"}, ""),
        ("secondary", {}, {}, "must have this secondary user"),
        ("destination", {"receive": "secondary"}, {}, "must have this receiver"),
        ("destination", {"antennas": 2}, {}, ""),
        ("source", {"packets": 0}, {}, "1 <= packets"),
        ("error_meter", {}, {"scheme": "snm"}, "vary in length"),
    ],
)
def test_a_block_is_checked_against_its_profile(platform, kind, fields, flags, message):
    block = evaluated(platform, profile=("imrelay_profile", flags), it=(f"imrelay_{kind}", fields))
    assert message in errors(block) and bool(message) == bool(errors(block))


def made(block):
    names = {"imrelay": imrelay, **block.parent.namespace}
    return eval(block.templates.render("make"), names)


def is_standalone(path):
    return not any(word in path.name for word in ("profile", "_air", "radio", "endpoint"))


def assert_ports_are_real(block):
    real = made(block)
    sides = (
        (block.active_sinks, real.input_signature(), real.message_ports_in()),
        (block.active_sources, real.output_signature(), real.message_ports_out()),
    )
    for drawn, signature, listed in sides:
        streams = [port for port in drawn if port.domain == "stream"]
        assert signature.min_streams() <= len(streams) <= signature.max_streams()
        for number, port in enumerate(streams):
            assert port.key == str(number)  # GRC counts hidden ports too
            size = Constants.TYPE_TO_SIZEOF[port.dtype] * port.vlen
            assert signature.sizeof_stream_item(number) == size
        messages = {port.key for port in drawn if port.domain == "message"}
        assert messages <= set(pmt.to_python(listed))


# Those that need nothing but a profile, with the settings that change their ports.
@pytest.mark.parametrize(
    ("kind", "fields"),
    [
        *((path.name.split(".")[0], {}) for path in DEFINITIONS if is_standalone(path)),
        ("imrelay_source", {"data": "pdus", "feedback": True}),
        ("imrelay_destination", {"antennas": 2, "feedback": True, "views": True}),
        ("imrelay_synchroniser", {"antennas": 3}),
        ("imrelay_im_detector", {"soft": True}),
    ],
)
def test_a_block_has_the_ports_that_it_shows_in_each_scheme_that_it_accepts(platform, kind, fields):
    profiles = [{"scheme": name, "relay": "fixed"} for name in link_schemes() if name not in NEEDED]
    profiles.append({"scheme": "jm-snm", "jm_snm_strongest": 3})
    blocks = [
        evaluated(platform, profile=("imrelay_profile", p), it=(kind, fields)) for p in profiles
    ]
    accepted = [block for block in blocks if not errors(block)]
    assert accepted
    for block in accepted:
        assert_ports_are_real(block)
