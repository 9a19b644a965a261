"""A Touchstone file's text as a network."""

from collections.abc import Iterable

import numpy as np

from causalfit.core.arrays import Complex, Real, spans
from causalfit.core.ports import PortMode, mode_references
from causalfit.core.samples import NoiseParameters
from causalfit.errors import InputError
from causalfit.io.parsing.convert import entry_positions, scattering_error, to_complex, to_scattering
from causalfit.io.parsing.data import NetworkData
from causalfit.io.parsing.digits import written_rounding
from causalfit.io.parsing.limits import MAX_PORTS
from causalfit.io.parsing.sweep import mended_sweep
from causalfit.io.read_options import HERTZ
from causalfit.io.touchstone.comments import describes_references, port_names, wave_definition
from causalfit.io.touchstone.header import DEFAULT_RESISTANCE, Header, Options, references_in
from causalfit.io.touchstone.layout import NOISE_WIDTH, Layout, require_whole_last_number
from causalfit.io.touchstone.scan import NO_OPTION_LINE, Scan

# Where S12 and S21 agree this closely, relative to the largest entry, their order hardly matters.
_RECIPROCAL = 0.01


def parse_touchstone(pieces: Iterable[tuple[bytes, int]], named_ports: int | None) -> NetworkData:
    """All that the pieces of a `ByteStream` hold. `named_ports` is the count in the file's name."""
    if named_ports is not None and not 0 < named_ports <= MAX_PORTS:
        raise InputError(f"the name says {named_ports} ports; the limits are 1 and {MAX_PORTS:,}")
    scan = Scan(pieces, named_ports)
    header, notes = scan.header, scan.notes
    options = header.options
    if options is None:
        raise InputError(NO_OPTION_LINE, line=scan.network.line_of(0))
    layout = Layout(scan.network, header, named_ports, notes)
    ports = layout.ports
    if named_ports not in (None, ports):
        notes.append(f"the file's name says {named_ports} ports, but [Number of Ports] and the data agree on {ports}")
    if scan.section != "end":
        require_whole_last_number(scan.tail, int((scan.noise or scan.network).lines[-1]), notes)

    decimal_commas = bool(scan.network.decimal_commas)
    resistances = references_in(options.resistances or DEFAULT_RESISTANCE, options.line, ports, decimal_commas)
    z0 = (
        references_in(*header.keywords["reference"], ports, decimal_commas) if header.line("reference") else resistances
    )
    modes = _modes(header, options, z0)
    if options.bare and not (scan.impedances or header.line("reference")):
        raise InputError("the option line has no resistance after R, and no comment gives one", line=options.line)
    f = layout.rows[:, 0] * HERTZ[options.unit]
    if options.form == "MA" and layout.rows[:, 1::2].min() < 0:
        notes.append("some magnitudes are negative: check that the option line should not say DB or RI")
    s, rounding = _scattering(scan, layout, options, mode_references(modes, z0) if modes else z0)
    if scan.impedances:
        z0 = _solver_references(scan, layout, options, z0)
    elif not (options.resistances or header.line("reference")) and any(map(describes_references, scan.comments)):
        notes.append("the data is said not to be renormalised, but no port impedances are given: 50 ohm is assumed")

    f, s, z0, rounding = mended_sweep(f, s, z0, rounding, layout.lines, notes)
    names = port_names(scan.comments, ports)
    if any(not name.isascii() and name in comment for comment in scan.guessed_code_page for name in names):
        notes.append("the port names are not UTF-8, and were read as Windows-1252")
    return NetworkData(
        f,
        s,
        z0,
        waves=wave_definition(scan.comments) or ("traveling" if scan.impedances else "power"),
        version=header.word("version", "1.0" if np.all(resistances == resistances[0]) else "1.1"),
        parameter=options.parameter,
        port_names=names,
        comments=tuple(scan.comments),
        information=tuple(scan.information),
        noise=_noise(scan, layout, options, float(resistances[0].real)),
        mixed_mode_order=modes,
        notes=tuple(notes),
        rounding=rounding,
    )


def _modes(header: Header, options: Options, z0: Complex) -> tuple[PortMode, ...]:
    modes = header.modes(len(z0))
    if options.parameter in "GH" and (len(z0) != 2 or modes):
        raise InputError(f"{options.parameter}-parameters exist only for two single-ended ports", line=options.line)
    return modes


def _scattering(scan: Scan, layout: Layout, options: Options, z0: Complex) -> tuple[Complex, Real | None]:
    """The (K, P, P) S-parameters and their rounding, in the file's order of frequencies. This uses up `layout.rows`."""
    header, ports, parameter = scan.header, layout.ports, options.parameter
    if parameter != "S" and z0.imag.any():
        raise InputError(f"{parameter}-parameters need real reference resistances", line=options.line)
    order = header.word("two port data order")
    positions = entry_positions(ports, header.word("matrix format", "full"), by_column=ports == 2 and order != "12_21")
    references = None if parameter == "S" or _is_normalised(header, options) else z0.real
    rounding = written_rounding(layout.rows[:, 1:], options.form)
    if rounding is not None:
        rounding = rounding.take(positions, axis=1)
    # Full matrices fit in the memory of the numbers that they come from, behind those still to be converted.
    size = 2 * len(layout.rows) * ports**2
    memory = layout.rows.ravel()[:size] if size < layout.size else np.empty(size)
    s = memory.view(complex).reshape(-1, ports, ports)
    for block in spans(len(s), ports**2):
        values = to_complex(layout.rows[block, 1:], options.form)
        if not np.isfinite(values).all():
            point, entry = np.argwhere(~np.isfinite(values))[0]
            offset = (block.start + point) * layout.rows.shape[1] + 1 + 2 * entry
            raise InputError("a value is infinite or too large", line=scan.network.line_of(offset))
        matrices = values.take(positions, axis=1)
        s[block] = matrices if parameter == "S" else to_scattering(matrices, parameter, references)
    if parameter != "S" and not np.isfinite(s).all():
        raise InputError(f"the {parameter}-parameters are too large to convert to S-parameters")
    if parameter != "S" and rounding is not None:
        rounding = scattering_error(rounding, s, parameter, references)
    if ports == 2 and header.word("version") >= "2" and not order:
        if abs(s[:, 0, 1] - s[:, 1, 0]).max() > _RECIPROCAL * abs(s).max():
            cause = "[Two-Port Data Order] is missing, and S12 and S21 differ; add it, with 21_12 or 12_21"
            raise InputError(cause, line=header.line("version"))
        scan.notes.append("[Two-Port Data Order] is missing: S12 and S21 agree, and were read in the order 21_12")
    return s, rounding


def _is_normalised(header: Header, options: Options) -> bool:
    """Version 1 divides impedances by the reference resistance; version 2 gives them in ohms."""
    if header.keywords and "version" not in header.keywords:
        cause = "there are keywords and no [Version], so impedances may or may not be normalised; add [Version] 2.0"
        raise InputError(cause, line=options.line)
    return header.word("version") < "2"


def _solver_references(scan: Scan, layout: Layout, options: Options, stated: Complex) -> Complex:
    """HFSS's port impedances are the references of S-parameters. Other parameters do not depend on them."""
    if options.parameter != "S":
        if not options.resistances and _is_normalised(scan.header, options):
            cause = f"with Port Impedance comments and no R, the scale of the {options.parameter}-parameters is unknown"
            raise InputError(f"{cause}; add R 1 if they are not normalised", line=options.line)
        return stated
    if line := scan.header.line("mixed mode order"):
        raise InputError("mixed-mode data cannot have Port Impedance comments; export it renormalised", line=line)
    z0 = scan.impedances.references(layout.lines, layout.ports, scan.notes)
    if (options.resistances or scan.header.line("reference")) and np.any(z0 != stated):
        scan.notes.append("the Port Impedance comments differ from the header's references, and override them")
    return z0


def _noise(scan: Scan, layout: Layout, options: Options, reference: float) -> NoiseParameters | None:
    """Noise parameters are relative to the option line's first resistance, whatever [Reference] says."""
    table, start = (scan.noise, 0) if scan.noise else (scan.network, layout.size)
    stated = scan.header.count("number of noise frequencies")
    if start == len(table):
        if stated:
            scan.notes.append(f"[Number of Noise Frequencies] is {stated}, and the file has no noise data")
        return None
    if layout.ports != 2 or (scan.noise and layout.size < len(scan.network)):
        raise InputError("noise data belongs once, after the data of a two-port", line=table.line_of(start))
    values = table.values[start:]
    uneven = np.flatnonzero((table.ends > start) & ((table.ends - start) % NOISE_WIDTH != 0))
    if len(values) % NOISE_WIDTH:
        cause = f"each line of noise data has {NOISE_WIDTH} numbers, and this one does not; is the file cut off?"
        raise InputError(cause, line=int(table.lines[uneven[0]]))
    if not np.isfinite(values).all():
        raise InputError("a noise parameter is infinite", line=table.line_of(start + int(np.isfinite(values).argmin())))
    rows: Real = values.reshape(-1, NOISE_WIDTH)
    if stated not in (None, len(rows)):
        cause = f"[Number of Noise Frequencies] is {stated} and the noise data has {len(rows)}"
        raise InputError(cause, line=scan.header.line("number of noise frequencies"))
    _, kept = np.unique(rows[:, 0], return_index=True)
    if not np.array_equal(kept, np.arange(len(rows))):
        scan.notes.append("the noise frequencies were out of order or repeated: sorted, and the first of each is used")
    f, figure, magnitude, angle, resistance = rows[kept].T
    scale = reference if _is_normalised(scan.header, options) else 1
    return NoiseParameters(f * HERTZ[options.unit], figure, magnitude, angle, resistance * scale, reference)
