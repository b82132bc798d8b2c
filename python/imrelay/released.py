"""Forwards the module paths of release 0.1 that have moved, for its programs and its pickles."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

MOVED = {
    "nodes": "link",
    "nodes.air": "emulator.air",
    "nodes.blocks": "link.nodes",
    "nodes.channel": "emulator.channel",
    "nodes.coop_pieces": "link.blocks",
    "nodes.im_cr_pieces": "link.blocks",
    "nodes.link": "link.flowgraph_link",
    "nodes.monitor": "link.monitor",
    "nodes.pieces": "link.blocks",
    "nodes.profile": "link.profile",
    "nodes.scm_im_pieces": "link.blocks",
    "radio": "io",
    "radio.adapters": "io.adapters",
    "radio.places": "io.endpoints",
    "radio.settings": "io.settings",
    "schemes": "params",
    "schemes.channel": "params.channel",
    "schemes.code": "params.code",
    "schemes.codebook": "params.codebook",
    "schemes.coop_bicm": "systems.coop_bicm.params",
    "schemes.custom": "params.custom",
    "schemes.im_cr": "systems.im_cr.params",
    "schemes.jm_snm": "systems.jm_snm.params",
    "schemes.ofdm_im": "systems.ofdm_im.params",
    "schemes.scm_im": "systems.scm_im.params",
}
_RENAMED = {"Place": "Endpoint"}


class _Forwarder(MetaPathFinder, Loader):
    def find_spec(self, fullname: str, path: Any, target: Any = None) -> ModuleSpec | None:
        old = fullname.removeprefix(f"{__package__}.")
        if old == fullname or old not in MOVED:
            return None
        return ModuleSpec(fullname, self, loader_state=MOVED[old], is_package="." not in old)

    def exec_module(self, module: ModuleType) -> None:
        assert module.__spec__
        if module.__name__.endswith("pieces"):  # the small blocks are compiled classes now
            vars(module)["__getattr__"] = import_module("._blocks", __package__).__getattribute__
        new = vars(import_module(f".{module.__spec__.loader_state}", __package__))
        vars(module).update(
            (name, value)
            for name, value in new.items()
            if not name.startswith("_") and not isinstance(value, ModuleType)
        )
        vars(module).update((old, new[name]) for old, name in _RENAMED.items() if name in new)


def forward_old_paths() -> None:
    sys.meta_path.insert(0, _Forwarder())
