"""The versioned JSON file that stores a model. docs/model-file.md describes its fields."""

from __future__ import annotations

import base64
import json
import os
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from causalfit.core.arrays import Real
from causalfit.core.family import Dimension, Family, place
from causalfit.core.json_data import plain_data
from causalfit.core.lumped import from_json, to_json
from causalfit.core.model import Model, Term, checksum
from causalfit.core.provenance import after_an_edit, malformed_keys
from causalfit.errors import InputError
from causalfit.io.files import write_files

FORMAT, FAMILY_FORMAT = "causalfit-model", "causalfit-family"
FORMAT_VERSION = 1
MAX_BYTES = 2**32

# Past this many numbers nobody reads them, and base64 is half the size and far quicker than decimal text.
_PACK_ABOVE = 50_000


def format_model(model: Model) -> str:
    """The text of the model's file. Equal models give equal text, and every number reads back exactly."""
    packed = sum(2 * term.residues.size for term in model.terms) > _PACK_ABOVE
    delayed = [_block("{}", [f'"delay": {float(t.delay)!r}', *_term_fields(t, packed, 3)], 2) for t in model.delayed]
    head = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "provenance": plain_data(model.provenance),
        "checksum": checksum(model.z0, model.terms),
        "port_names": list(model.port_names),
        "references": model.z0.tolist(),
    }
    fields = [f'"{key}": {json.dumps(value, sort_keys=True)}' for key, value in head.items()]
    fields += [*_term_fields(model.terms[0], packed, 1), f'"delayed": {_block("[]", delayed, 1)}']
    if model.noise:
        # It has a checksum of its own, so that a release which does not know the field still reads the rest.
        noise = [f'"checksum": "{checksum(model.z0, [model.noise])}"', *_term_fields(model.noise, False, 2)]
        fields.append(f'"noise": {_block("{}", noise, 1)}')
    if model.network:
        fields.append(f'"network": {json.dumps(to_json(model.network))}')
    return _block("{}", fields, 0) + "\n"


def format_family(family: Family) -> str:
    """The text of a family's file, which holds that of each of its models."""
    head = {"format": FAMILY_FORMAT, "format_version": FORMAT_VERSION, "provenance": family.provenance}
    head |= {"dimensions": [asdict(one) for one in family.dimensions], "departures": family.departures}
    head["tilt"] = family.tilt
    fields = [f'"{key}": {json.dumps(plain_data(value))}' for key, value in head.items()]
    models = _block("[]", [format_model(model).rstrip() for model in family.models], 0)
    return _block("{}", [*fields, f'"models": {models}'], 0) + "\n"


def save_model(model: Model | Family, path: str | os.PathLike[str]) -> None:
    """Write the file of a model or of a family, whole or not at all."""
    write_files({Path(path): format_family(model) if isinstance(model, Family) else format_model(model)})


def load_model(path: str | os.PathLike[str]) -> Model:
    """The stored model. A damaged, foreign or newer file raises `InputError`."""
    if isinstance(stored := load_either(path), Family):
        raise InputError(f"this is a family; choose a model from it, as with --at {place(stored.defaults)}", path)
    return stored


def load_family(path: str | os.PathLike[str]) -> Family:
    """The stored family, likewise."""
    if not isinstance(stored := load_either(path), Family):
        raise InputError("this is a single model, and has no parameters", path)
    return stored


def load_either(path: str | os.PathLike[str]) -> Model | Family:
    document = _read_json(path)
    if not isinstance(document, dict) or document.get("format") not in (FORMAT, FAMILY_FORMAT):
        raise InputError("this JSON is not a causalfit model; `causalfit model` writes one as NAME.model.json", path)
    version = document.get("format_version")
    if not isinstance(version, int | float) or isinstance(version, bool) or version < 1 or version % 1:
        raise InputError('damaged model file: "format_version" must be a positive whole number', path)
    if version > FORMAT_VERSION:
        cause = (
            f"a newer causalfit wrote this model, in format version {version}; this one reads up to {FORMAT_VERSION}"
        )
        raise InputError(f"{cause}. Upgrade causalfit", path)
    try:
        return _model_from(document) if document["format"] == FORMAT else _family_from(document)
    except InputError as error:
        raise InputError(f"damaged model file: {error.cause}", path) from None


def model_stem(path: Path) -> str:
    """The NAME of NAME.model.json, which the model's netlists share."""
    return path.name.removesuffix(".json").removesuffix(".model").removesuffix(".family")


def _block(brackets: str, items: list[str], depth: int) -> str:
    """A JSON array or object with an item on each line, so that files compare line by line."""
    if not items:
        return brackets
    indent = "\n" + "  " * depth
    return f"{brackets[0]}{indent}  " + f",{indent}  ".join(items) + indent + brackets[1]


def _term_fields(term: Term, packed: bool, depth: int) -> list[str]:
    def numbers(values: Real) -> str:
        if packed:
            return f'"{base64.b64encode(values.astype("<f8").tobytes()).decode()}"'
        return json.dumps(values.tolist())

    entries = _stored_entries(len(term.constant), term.symmetric)
    poles = [json.dumps([pole.real, pole.imag]) for pole in term.poles.tolist()]
    residues = [numbers(residue[entries].view(float)) for residue in term.residues]
    return [
        f'"symmetric": {json.dumps(term.symmetric)}',
        f'"constant": {numbers(term.constant[entries])}',
        f'"poles": {_block("[]", poles, depth)}',
        f'"residues": {_block("[]", residues, depth)}',
    ]


def _stored_entries(ports: int, symmetric: bool) -> tuple[Any, ...]:
    return np.triu_indices(ports) if symmetric else np.divmod(np.arange(ports * ports), ports)


def _read_json(path: str | os.PathLike[str]) -> Any:
    try:
        if Path(path).stat().st_size > MAX_BYTES:
            raise InputError(f"the file is larger than the limit of {MAX_BYTES:,} bytes for a model", path)
        content = Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"cannot read: {error.strerror}", path) from None
    if not content or content.isspace():
        raise InputError("the file is empty", path)
    if content.startswith(b"version https://git-lfs"):
        raise InputError("this is a Git LFS pointer, not the model; fetch it with `git lfs pull`", path, 1)
    try:
        return json.loads(content)
    except json.JSONDecodeError as error:
        if not error.doc.lstrip().startswith("{"):
            raise InputError("not a model file: expected the NAME.model.json of `causalfit model`", path, 1) from None
        cut = error.doc.count("{") > error.doc.count("}") and "\n" not in error.doc[error.pos :].strip()
        raise InputError(f"damaged model file: {'it is cut off' if cut else error.msg}", path, error.lineno) from None
    except (ValueError, RecursionError):
        raise InputError("not a model file: the content is binary, or is not JSON that can be read", path) from None


def _model_from(document: dict[str, Any]) -> Model:
    z0 = _numbers(_field(document, "references", list), "references", len(document["references"]))
    if not len(z0):
        raise InputError('"references" is empty')
    names = tuple(_field(document, "port_names", list))
    if not all(isinstance(name, str) for name in names):
        raise InputError('"port_names" must hold text')
    first = _term_from(document, len(z0), 0.0)
    delayed = tuple(_term_from(one, len(z0), _number(one, "delay")) for one in _field(document, "delayed", list))
    provenance = _field(document, "provenance", dict) if "provenance" in document else {}
    if malformed := malformed_keys(provenance):
        raise InputError(f'"{malformed[0]}" has the wrong type or range')
    if provenance and "checksum" not in document:
        provenance = after_an_edit(provenance)
    noise = None if document.get("noise") is None else _term_from(document["noise"], 2, 0.0)
    network = from_json(document["network"]) if "network" in document else None
    model = Model(first.poles, first.residues, first.constant, z0, names, delayed, provenance, noise, network)
    if network and not model.network:
        raise InputError('its "network" is not that of its poles and residues; remove it to keep those')
    if "checksum" in document and (
        document["checksum"] != checksum(z0, model.terms)
        or (noise and document["noise"].get("checksum") != checksum(z0, [noise]))
    ):
        raise InputError(
            "its numbers differ from those that were written. "
            'If they were edited on purpose, remove "checksum"; the stated error and passivity are then dropped'
        )
    return model


def _family_from(document: dict[str, Any]) -> Family:
    dimensions = []
    for fields in _field(document, "dimensions", list):
        name, count = _field(fields, "name", str), len(_field(fields, "values", list))
        values, scales = (_numbers(fields.get(key), key, count) for key in ("values", "scales"))
        dimensions.append(Dimension(name, values, scales, _number(fields, "power")))
    models = tuple(map(_model_from, _field(document, "models", list)))
    departures = _numbers(document.get("departures"), "departures", len(models))
    tilt = _number(document, "tilt")
    return Family(tuple(dimensions), models, departures, tilt, _field(document, "provenance", dict))


def _term_from(fields: Any, ports: int, delay: float) -> Term:
    symmetric = _field(fields, "symmetric", bool)
    size = ports * (ports + 1) // 2 if symmetric else ports * ports
    # Lengths are checked before any matrix is made, so memory follows the file's size and not its claims.
    constant = _numbers(_field(fields, "constant", object), "constant", size)
    poles = [complex(*_numbers(pole, "poles", 2)) for pole in _field(fields, "poles", list)]
    residues = [_numbers(row, "residues", 2 * size).view(complex) for row in _field(fields, "residues", list)]
    if len(residues) != len(poles):
        raise InputError(f"there are {len(poles)} poles and {len(residues)} residue matrices")
    rows, columns = _stored_entries(ports, symmetric)
    position = np.empty((ports, ports), int)
    position[columns, rows] = np.arange(size)
    position[rows, columns] = np.arange(size)
    matrices = np.array(residues, complex).reshape(len(poles), size).take(position, axis=1)
    return Term(np.array(poles, complex), matrices, constant[position], delay)


def _field(fields: Any, key: str, kind: type) -> Any:
    if not isinstance(fields, dict) or key not in fields:
        raise InputError(f'"{key}" is missing')
    if not isinstance(fields[key], kind):
        raise InputError(f'"{key}" has the wrong type')
    return fields[key]


def _number(fields: Any, key: str) -> float:
    return float(_numbers([_field(fields, key, object)], key, 1)[0])


def _numbers(stored: Any, key: str, count: int) -> Real:
    """`count` doubles, from a list of numbers or from base64."""
    values = None
    try:
        if isinstance(stored, str):
            values = np.frombuffer(base64.b64decode(stored, validate=True), "<f8").astype(float, copy=False)
        elif isinstance(stored, list) and set(map(type, stored)) <= {int, float}:
            values = np.array(stored, float)
    except (ValueError, OverflowError):
        pass
    if values is None or not np.isfinite(values).all():
        raise InputError(f'"{key}" holds something that is not a finite number')
    if len(values) != count:
        raise InputError(f'"{key}" has {len(values)} numbers where {count} belong')
    return values
