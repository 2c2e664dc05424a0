"""The Modbus PDU: the function code and its data, the same in RTU, ASCII and TCP."""

from dissectors.language import (
    FRAME,
    HERE,
    Check,
    If,
    Int,
    Layout,
    Let,
    Nodes,
    Say,
    Show,
    Switch,
    byte,
    lookup,
    text,
    var,
    where,
    word,
)
from dissectors.protocols.modbus import diagnostics, files, tables
from dissectors.protocols.modbus import names as f
from dissectors.protocols.modbus.common import IS_PAIRED, asked, read_rest
from dissectors.protocols.modbus.data import BITS, REGISTERS

code, function, exception = var("code"), var("function"), var("exception")

_by_function = Switch(
    function,
    {
        (3, 4): tables.read_registers(where(function == 3, "holding", "input")),
        (1, 2): tables.read_bits(where(function == 1, "coil", "discrete")),
        6: tables.WRITE_REGISTER,
        16: tables.WRITE_REGISTERS,
        5: tables.WRITE_COIL,
        15: tables.WRITE_COILS,
        7: diagnostics.EXCEPTION_STATUS,
        8: diagnostics.DIAGNOSTICS,
        11: diagnostics.EVENT_COUNTER,
        12: diagnostics.EVENT_LOG,
        17: diagnostics.SERVER_ID,
        20: files.READ,
        21: files.WRITE,
        22: tables.MASK_WRITE,
        23: tables.READ_AND_WRITE,
        24: tables.READ_QUEUE,
        43: diagnostics.ENCAPSULATED,
    },
    [Check(False, f.VENDOR_FUNCTION, "Function ", function, " is not in the standard"), read_rest],
)

_exception_name = lookup(f.EXCEPTIONS, exception, "unknown code")
_asked_count = where(function.among(5, 6, 22, 24), 1, word(asked, 3))

_exception: Nodes = [
    If(
        IS_PAIRED & function.among(1, 2, 3, 4, 5, 6, 15, 16, 22, 23, 24),
        Say(tables.span(word(asked, 1), _asked_count)),
    ),
    Int(f.EXCEPTION, 1, exception),
    Say(": exception ", exception, ", ", _exception_name),
    Check(False, f.ERROR_REPLY, "Exception ", exception, ": ", _exception_name),
]

_function_name = lookup(f.FUNCTIONS, function, text("Function ", function))
_is_other_interface = (code == 43) & (byte(FRAME, HERE) != diagnostics.IDENTIFICATION)

PDU = Layout(
    "pdu",
    Int(None, 1, code),
    Let(function, code % 128),
    Show(f.FUNCTION, function),
    Say(where(_is_other_interface, "Encapsulated interface transport", _function_name)),
    If(code < 128, _by_function, _exception),
    takes=[asked],
)
LAYOUTS = (PDU, REGISTERS, BITS)
