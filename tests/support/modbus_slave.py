"""A pymodbus slave: unit 17, where register n holds 1000 + n. Give it a pty or a loopback port."""

import asyncio
import sys
import time

from pymodbus.server import ModbusSerialServer, ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice


def take_time(sending, packet):
    # A pty takes no time, so an instant reply could reach its tap ahead of the request.
    time.sleep(0.25 * sending)
    return packet


async def serve(place):
    registers = SimData(0, values=list(range(1000, 1100)), datatype=DataType.REGISTERS)
    device = SimDevice(17, [registers])
    if place.isdigit():
        server = ModbusTcpServer(device, address=("127.0.0.1", int(place)))
    else:
        server = ModbusSerialServer(device, port=place, baudrate=9600, trace_packet=take_time)
    await server.serve_forever(background=True)
    print("ready", flush=True)
    await asyncio.Event().wait()


if __name__ == "__main__":
    asyncio.run(serve(sys.argv[1]))
