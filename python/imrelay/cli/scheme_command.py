"""Commands of the form `imrelay COMMAND SCHEME [flags]`, whose flags depend on the scheme."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click

from ..errors import located
from ..io.clashes import refuse_clashes
from ..params import ParameterError, Scheme, all_schemes, find_scheme
from ..params.config import read_config
from ..params.kinds import Switch
from ..params.parameters import Parameter, refuse_unknown
from ..params.single_link import SingleLink
from .app import SCHEME_KEY, plain_flag

Values = dict[str, object]
Terms = Mapping[str, str]  # names, with what each means
_OUTPUTS = ("out", "frames", "csv", "csi")


@dataclass(frozen=True)
class Section:
    """Flags that --help lists under one heading."""

    title: str
    parameters: Sequence[Parameter]


def scheme_sections(scheme: type[Scheme], parameters: Sequence[Parameter]) -> list[Section]:
    """Put a scheme's own flags before those that it shares with others."""
    shared = SingleLink.parameters()
    return [
        Section(f"Flags of {scheme.name}", [each for each in parameters if each not in shared]),
        Section("The link", [each for each in parameters if each in shared]),
    ]


class SchemeCommand(click.Command):
    """Parses SCHEME, --config and declared parameters, and hands them to `run`.

    `sections(scheme)` lists the flags; it is called with None for the help of the bare command.
    `run(scheme, values)` gets, by field name and unparsed, only the values that the user gave:
    those of --config, overridden by flags. A flag that may be repeated, named in `repeatable`,
    gives a tuple. `run` returns the exit status. Without --config, `recorded(names)` may give a
    scheme and flags in its place, from the values of --from. `metrics(scheme)` describes what
    --metric may name.
    """

    def __init__(
        self,
        name: str,
        sections: Callable[[type[Scheme] | None], Iterable[Section]],
        run: Callable[[type[Scheme], Values], int],
        help: str,
        repeatable: Sequence[str] = (),
        recorded: Callable[[Sequence[str]], tuple[str | None, Values]] = lambda _: (None, {}),
        metrics: Callable[[Scheme], Terms] | None = None,
    ) -> None:
        super().__init__(name, callback=self._invoke, help=help)
        self._sections, self._run, self._repeatable = sections, run, repeatable
        self._recorded, self._metrics = recorded, metrics
        self._scheme: type[Scheme] | None = None
        self._stored: dict[str, object] = {}

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        name = args.pop(0) if args and not args[0].startswith("-") else None
        path = next((Path(text) for text in _values_of("--config", args)[-1:] if text), None)
        stored_name, self._stored = read_config(path) if path else (None, {})
        if not path:
            stored_name, self._stored = self._recorded(_values_of("--from", args))
            if name and stored_name and find_scheme(name) is not find_scheme(stored_name):
                stored_name, self._stored = None, {}
        name = name or stored_name
        self._scheme = find_scheme(name) if name else None
        if stored_name and find_scheme(stored_name) is not self._scheme:
            raise ValueError(f"{path}: holds the scheme {stored_name}, not {name}")
        if not self._scheme and not {"-h", "--help"} & set(args):
            if path:
                cause = "names no scheme" if self._stored else "is empty"
                rule = f'add a line scheme = "NAME", with one of {", ".join(all_schemes())}'
                raise ValueError(f"{path}: {cause}; {rule}")
            raise click.UsageError(f"SCHEME must come first: {', '.join(all_schemes())}", ctx)

        offered = {each.name: each for part in self.sections() for each in part.parameters}
        # A flag of the scheme that this command lacks is parsed, so that `run` can say why.
        lacking = {each.name: each for each in self._scheme.parameters()} if self._scheme else {}
        parameters = lacking | offered
        if path:
            _check_stored(path, self._stored, parameters, self._repeatable)
        for each in parameters.values():
            if each.name not in self._repeatable and not isinstance(each.kind, Switch):
                _check_given(each.key, _values_of(f"--{each.key}", args), path)
        self.params = [click.Option(["--config"], expose_value=False)]
        self.params += [self._option(parameter) for parameter in parameters.values()]
        if self._scheme:  # so that a refusal points to the help that lists its flags
            ctx.meta[SCHEME_KEY] = self._scheme.name
        try:
            return super().parse_args(ctx, args)
        except click.NoSuchOption as error:
            flags = (f"--{each.key}" for each in offered.values() if len(each.key) > 2)
            shorter = [flag for flag in flags if error.option_name.startswith(flag)]
            if error.possibilities or not shorter:
                raise
            advice = f"Did you mean '{shorter[0]}'?"  # as --mod for --modulation
            raise click.UsageError(f"No such option '{error.option_name}'. {advice}", ctx) from None

    def sections(self) -> Iterable[Section]:
        return self._sections(self._scheme)

    def _described_metrics(self) -> Terms:
        if not (self._scheme and self._metrics):
            return {}
        try:
            return self._metrics(self._scheme())
        except ParameterError:  # it has a flag with no default
            return {}

    def _option(self, parameter: Parameter) -> click.Option:
        names = [f"--{parameter.key}", parameter.name]
        if isinstance(parameter.kind, Switch):
            return click.Option(names, is_flag=True, default=None)
        return click.Option(names, multiple=parameter.name in self._repeatable)

    def _invoke(self, **flags: Any) -> int:
        assert self._scheme
        given = {name: value for name, value in flags.items() if value not in (None, (), False)}
        return self._run(self._scheme, self._stored | given)

    def collect_usage_pieces(self, ctx: click.Context) -> list[str]:
        return [self._scheme.name if self._scheme else "SCHEME", "[FLAGS]"]

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        if not self._scheme:
            with formatter.section(f"Schemes ('{ctx.command_path} SCHEME --help' has their flags)"):
                formatter.write_dl([(name, _summary(s)) for name, s in all_schemes().items()])
        for section in self.sections():
            if section.parameters:
                with formatter.section(section.title):
                    formatter.write_dl([each.help_row() for each in section.parameters])
        if terms := self._described_metrics():
            with formatter.section("What --metric may name, with the default flags"):
                formatter.write_dl(list(terms.items()))
        with formatter.section("Also"):
            config = "A TOML file that stands for SCHEME and flags; flags override it."
            formatter.write_dl([("--config FILE", config), ("-h, --help", "Show this help.")])


def _values_of(flag: str, args: Sequence[str]) -> list[str]:
    found = []
    for argument, following in zip(args, [*args[1:], ""], strict=False):
        name, has_value, value = argument.partition("=")
        if plain_flag(name) == flag:
            found.append(value if has_value else following)
    return found


def _check_given(key: str, values: Sequence[str], config: Path | None) -> None:
    """Warn of a value that a later one hides, and keep an output off the --config file."""
    if len(set(values)) > 1:
        click.echo(f"imrelay: --{key} is given more than once; only {values[-1]} counts", err=True)
    if config and values and key in _OUTPUTS:
        refuse_clashes([config], {key: Path(values[-1])})


def _check_stored(
    path: Path, stored: dict[str, object], known: Mapping[str, Parameter], repeatable: Sequence[str]
) -> None:
    """Refuse a bad key or value here, where the message can name the file."""
    with located(path):
        refuse_unknown(stored, [each.key for each in known.values()], "no such key")
        for name, value in stored.items():
            if name not in repeatable:
                known[name].parse(value)


def _summary(scheme: type[Scheme]) -> str:
    return (scheme.__doc__ or "").strip().splitlines()[0]
