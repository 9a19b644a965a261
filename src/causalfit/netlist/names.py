"""Users' text, made safe for every netlist language.

Pins and nodes always take a prefix, so that none meets a global net or a keyword. A subcircuit's name is what users'
decks call, so it changes only where a language cannot take it.
"""

import re
import unicodedata
from collections.abc import Sequence
from pathlib import PurePath

from causalfit.errors import InputError

PREFIX = "cf_"

_SPICE_WORDS = """
    gnd ground time temp temper hertz freq poly value table vol cur laplace pole foster delay pwl params
    opamp transformer vcr vccap nand npwl ppwl noise chebyshev
"""
_SPECTRE_WORDS = """
    subckt ends model global include load parameters control endc section endsection library inline simulator
    analysis save options sweep embed correlate export local march paramtest print return to alter altergroup
    ic nodeset info set shell statistics resistor capacitor inductor diode vsource isource vccs vcvs cccs ccvs
    mutual tline port nport iprobe relay switch bjt
"""
_VERILOG_WORDS = """
    above abs absdelay absdelta abstol access acos acosh ac_stim aliasparam always analog and asin asinh assert
    assign atan atan2 atanh automatic begin branch buf bufif0 bufif1 case casex casez ceil cell cmos config
    connect connectmodule connectrules continuous cos cosh cross ddt ddt_nature ddx deassign default defparam
    design disable discipline discrete domain driver_update edge else end endcase endconfig endconnectrules
    enddiscipline endfunction endgenerate endmodule endnature endparamset endprimitive endspecify endtable
    endtask event exclude exp final_step flicker_noise floor flow for force forever fork from function generate
    genvar highz0 highz1 hypot idt idtmod idt_nature if ifnone incdir inf initial initial_step inout input
    instance integer join large last_crossing liblist limexp ln localparam log macromodule max medium merged min
    module nature negedge net_resolution nmos noise_table nor not notif0 notif1 or output parameter paramset
    pmos posedge potential pow primitive pull0 pull1 pulldown pullup rcmos real realtime reg release repeat
    resolveto rnmos rpmos rtran rtranif0 rtranif1 scalared signed sin sinh slew small specify specparam split
    sqrt string strong0 strong1 supply0 supply1 tan tanh task timer tran tranif0 tranif1 transition tri tri0
    tri1 triand trior trireg units unsigned use uwire vectored wait wand weak0 weak1 while white_noise wire wor
    wreal xnor xor electrical voltage current logic magnetic thermal kinematic rotational
"""
# A file with one of these names, in any case, gives a subcircuit with a prefix. Adding a word would rename some.
_NO_DEFAULT_NAME = frozenset(f"{_SPICE_WORDS} {_SPECTRE_WORDS} {_VERILOG_WORDS} charge flux v i q".split())

_MORE_SPECTRE_WORDS = """
    abs acos acosh ahdl_include asin asinh atan atan2 atanh ceil cos cosh else end endlibrary exp floor fmod for freq
    function hypot if in int log log10 max min out paramset plot pow protect pwr real scale scalem sens sin sinh sqrt
    tan tanh temp time tnom truncate unprotect vary
    M_1_PI M_2_PI M_2_SQRTPI M_DEGPERRAD M_E M_LN10 M_LN2 M_LOG10E M_LOG2E M_PI M_PI_2 M_PI_4 M_SQRT1_2 M_SQRT2 M_TWO_PI
    P_C P_CELSIUS0 P_EPS0 P_H P_K P_Q P_U0
"""
# The rest of Verilog-AMS's keywords; and what disciplines.vams declares, which shares a namespace with modules.
_MORE_VERILOG_WORDS = """
    analysis break continue do expm1 ground include laplace_nd laplace_np laplace_zd laplace_zp library ln1p nand
    noise_table_log noshowcancelled pulsestyle_ondetect pulsestyle_onevent return root showcancelled table time
    zi_nd zi_np zi_zd zi_zp
    ddiscrete kinematic_v rotational_omega Current I Charge Q Voltage V Flux Phi Magneto_Motive_Force MMF Temperature
    Temp Power Pwr Position Pos Velocity Vel Acceleration Acc Impulse Imp Force F Angle Theta Angular_Velocity Omega
    Angular_Acceleration Alpha Angular_Force Tau
"""
# Both languages tell upper case from lower.
_RESERVED_IN = {
    "spectre": frozenset((_SPECTRE_WORDS + _MORE_SPECTRE_WORDS).split()),
    "verilog-a": frozenset((_VERILOG_WORDS + _MORE_VERILOG_WORDS).split()),
}
# What ngspice's commands and xschem's templates interpret even between quotes.
_SPECIAL_IN_PATHS = {"osdi": "'`$;!{}", "xschem": "'$;{}@%"}
# Any other ending, such as .dat, is part of the name that users' decks already call.
_ENDINGS = re.compile(r"(\.([sygzh]\d+p|ts|txt|gz|cti|citi?|mdi?f|mdm|[ct]sv))+$", re.IGNORECASE)
_LONGEST_NAME = 64
_LONGEST_COMMENT = 1000
# Two devices in 65,536 share a spelling of their path. The second is then not found by its name, which is an error.
_PATH_BITS = 16


def comment(text: object) -> str:
    """Printable ASCII on one line, which can neither end its comment nor continue it on the next line."""
    return re.sub(r"[^ -~]|[\\*?`]", "_", str(text))[:_LONGEST_COMMENT].strip()


def label(text: str) -> str:
    """One word of ASCII that every schematic editor shows as it stands."""
    return re.sub(r"[^A-Za-z0-9+.,:/()\[\]-]+", "_", _ascii(text))[:_LONGEST_NAME].strip("_")


def quotable(path: PurePath, format: str) -> PurePath:
    """A path that a file in this format can name."""
    special = re.escape(_SPECIAL_IN_PATHS.get(format, ""))
    if found := re.search(rf'["\\\0-\x1f\x7f-\x9f\u2028\u2029{special}]', path.as_posix()):
        raise InputError(f"the {format} format cannot point at a path with {found[0]!r} in it; choose another", path)
    return path


def subcircuit_name(source: str, block: str | None = None) -> str:
    """A name after the source file's, without its endings, and after its block if it has several."""
    word = _word(_ENDINGS.sub("", re.split(r"[/\\]", source)[-1]))
    if block:
        # A sign or a point may be all that tells two blocks apart.
        word += "_" + _word(re.sub(r"(?<=\d)\.(?=\d)", "p", re.sub(r"(?<!\de)-(?=\d)", "m", block)))
    usable = word[:1].isalpha() and word.lower() not in _NO_DEFAULT_NAME and not re.fullmatch(r"[A-Za-z]_\d+", word)
    return word if usable else f"s_{word or 'model'}"


def parameter_name(text: str) -> str:
    """A family's parameter. One that a simulator would take for its own, such as temp or m, gets a prefix."""
    word = _word(text)
    taken = f"{_SPICE_WORDS} {_SPECTRE_WORDS} {_MORE_SPECTRE_WORDS} m e pi ln".split()
    return word if word[:1].isalpha() and word.lower() not in taken and not word.startswith(PREFIX) else f"par_{word}"


def name_in(format: str, name: str) -> str:
    """The subcircuit's or module's name in a format, whose language may reserve it."""
    return f"s_{name}" if name in _RESERVED_IN.get(format, ()) else name


def device_names(name: str, digest: str) -> list[str]:
    """What a compiled device answers to. Only the first is its alone, and ngspice runs the first device of a name.

    VACASK refuses a library with a device named as one of its own.
    """
    return [f"{PREFIX}{name}_{digest}", f"{PREFIX}{name}", *([] if name.lower() in _SPECTRE_WORDS.split() else [name])]


def osdi_path(library: PurePath, digest: str) -> str:
    """An absolute path as ngspice must be told it, between single quotes.

    It never loads one spelling twice, even if the file is new. So the digest is spelt in steps of . and .. at the
    root, which lead nowhere. It also closes up spaces and turns gnd into 0, unless empty quotes stand between.
    """
    bits = f"{int(digest, 16) % 2**_PATH_BITS:0{_PATH_BITS}b}"
    root, path = PurePath(library.anchor).as_posix(), library.as_posix()
    spelt = root + "".join("./" if bit == "0" else "../" for bit in bits) + path.removeprefix(root)
    return re.sub(r"(?<=[ =])(?= )|(?<= )(?==)|(?<=[ (,]g)(?=nd)", "''", spelt)


def qucs_name(library: str, part: str) -> str:
    """The subcircuit that Qucs-S calls for a part of the library in the file `library`.lib."""
    name = re.sub(r"\W", "_", f"{library}_{part}", flags=re.ASCII).replace("__", "_")
    return name if name[0].isalpha() else f"n{name}"


def pin_names(port_names: Sequence[str], ports: int) -> list[str]:
    """The prefix, the port's number, and what its name has of letters and digits."""
    words = [_word(name) for name in port_names] or [""] * ports
    return [f"{PREFIX}p{port}_{word}".rstrip("_") for port, word in enumerate(words, 1)]


def internal_nodes(kind: str, number: int, first: int = 1) -> list[str]:
    return [f"{PREFIX}{kind}{index}" for index in range(first, first + number)]


def _ascii(text: str) -> str:
    return unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()


def _word(text: str) -> str:
    # The two halves of a differential pair often differ by their sign alone.
    signed = re.sub(r"-$", "_n", re.sub(r"\+$", "_p", _ascii(text).strip()))
    return re.sub(r"[^A-Za-z0-9]+", "_", signed)[:_LONGEST_NAME].strip("_")
