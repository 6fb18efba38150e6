"""An EA PSB and a Watlow F4T as pymodbus servers, laid out from their register lists, with a cell on the supply.

They run in the test's process, so they live on when the daemon is killed. They share nothing with the drivers.
"""
import socket
import struct
import threading
import time

from pymodbus.datastore import ModbusServerContext
from pymodbus.factory import ServerDecoder
from pymodbus.framer.socket_framer import ModbusSocketFramer
from pymodbus.interfaces import IModbusSlaveContext


class Refused(Exception):
    def __init__(self, code):
        self.code = code


class Instrument(IModbusSlaveContext):
    """pymodbus decodes, executes and encodes each request; the socket is ours, so that it can misbehave."""

    unit = 1

    def __init__(self):
        self.lock = threading.RLock()
        self.silent = False
        self.delay_next_reply_s = 0
        self.requests = []
        self.context = ModbusServerContext(slaves={self.unit: self}, single=False)
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.address = f"127.0.0.1:{self.listener.getsockname()[1]}"
        threading.Thread(target=self.accept, daemon=True).start()

    def close(self):
        self.listener.shutdown(socket.SHUT_RDWR)
        self.listener.close()

    def accept(self):
        try:
            while True:
                threading.Thread(target=self.serve, args=(self.listener.accept()[0],), daemon=True).start()
        except OSError:
            pass

    def serve(self, connection):
        framer = ModbusSocketFramer(ServerDecoder())

        def answer(request):
            if request.unit_id != self.unit:
                return
            with self.lock:
                try:
                    response = request.execute(self.context[self.unit])
                except Refused as refusal:
                    response = request.doException(refusal.code)
                delay_s, self.delay_next_reply_s = self.delay_next_reply_s, 0
            response.transaction_id, response.unit_id = request.transaction_id, request.unit_id
            time.sleep(delay_s)
            connection.sendall(framer.buildPacket(response))

        with connection:
            try:
                while data := connection.recv(512):
                    if not self.silent:
                        self.requests.append(data[6:])
                        framer.processIncomingPacket(data, answer, unit=[self.unit], single=True)
            except OSError:
                pass

    def validate(self, function, address, count=1):
        return all(a in self.readable(function) for a in range(address, address + count))

    def getValues(self, function, address, count=1):
        return [self.readable(function)[a] for a in range(address, address + count)]

    def setValues(self, function, address, values):
        for offset, value in enumerate(values):
            self.write(function, address + offset, value)


def spread(first, words):
    return dict(enumerate(words, first))


def high_first(value):
    return struct.unpack(">HH", struct.pack(">f", value))


class EaPsb(Instrument):
    """80 V, 120 A, 2500 W. The cell is a straight line from 3.0 to 4.2 V behind 50 mOhm."""

    unit = 0
    VOLTS, AMPS, WATTS, FULL, OHM = 80, 120, 2500, 52428, 0.05

    def __init__(self, capacity_ah=3.2, model="PSB 10080-120"):
        self.capacity_ah = capacity_ah
        self.net_ah = self.gross_ah = self.extra_v = 0
        self.alarms = 0
        self.local = self.ignores_off = False
        self.updated_s = time.monotonic()
        self.coils = {402: False, 405: False, 407: True, 411: False, 425: True}
        self.settings = {408: 0xFFFE, 577: 1, **spread(498, [0] * 5), **{a: 0xE147 for a in (550, 553, 556, 569, 570)}}
        self.fixed = {
            **spread(1, struct.unpack(">20H", model.encode().ljust(40, b"\0"))),
            **spread(151, struct.unpack(">20H", b"1234560001".ljust(40, b"\0"))),
            **spread(121, high_first(self.VOLTS) + high_first(self.AMPS) + high_first(self.WATTS))}
        super().__init__()

    @property
    def on(self):
        return self.coils[405]

    def rest_v(self):
        return 3.6 + 1.2 * self.net_ah / self.capacity_ah + self.extra_v

    def current_a(self):
        """It sources when its voltage set value is above the cell's, and sinks when it is below."""
        sink_w, sink_a, volts, source_a, source_w = (
            self.settings[498 + i] / self.FULL * scale
            for i, scale in enumerate((self.WATTS, self.AMPS, self.VOLTS, self.AMPS, self.WATTS)))
        wanted_a = (volts - self.rest_v()) / self.OHM if self.on else 0
        return max(-min(sink_a, sink_w / self.rest_v()), min(wanted_a, source_a, source_w / self.rest_v()))

    def advance(self):
        with self.lock:
            now_s = time.monotonic()
            while self.updated_s < now_s:
                step_s = min(now_s - self.updated_s, 0.02)
                amount_ah = self.current_a() * step_s / 3600
                self.net_ah += amount_ah
                self.gross_ah += abs(amount_ah)
                self.updated_s = min(now_s, self.updated_s + 0.02)

    def readable(self, function):
        if function == 5:
            return self.coils
        self.advance()
        amps = self.current_a()
        volts = self.rest_v() + amps * self.OHM
        status = (6 | 1 << 11) * self.coils[402] | self.on << 7 | (amps < 0) << 12
        status |= self.alarms | bool(self.alarms) << 15
        actual = [volts / self.VOLTS, abs(amps) / self.AMPS, abs(amps * volts) / self.WATTS]
        return {**self.fixed, **self.settings, 505: status >> 16, 506: status & 0xFFFF,
                **spread(507, [round(share * self.FULL) for share in actual])}

    def write(self, function, address, value):
        self.advance()
        if function == 16 or (function == 6 and address not in self.settings):
            raise Refused(2)
        if self.local:
            raise Refused(0x17)
        if address != 402 and not self.coils[402]:
            raise Refused(7)
        if 498 <= address <= 502 and value > 0xD0E5 or 550 <= address <= 570 and value > 0xE147:
            raise Refused(3)
        if address == 411:
            self.alarms = 0
        if not (address == 405 and self.ignores_off and self.on):
            (self.coils if function == 5 else self.settings)[address] = value

    def lose_mains(self):
        with self.lock:
            self.advance()
            self.coils[405] = False
            self.alarms = 1 << 21


class WatlowF4t(Instrument):
    """Its air is at the set point as soon as it is controlling. Input 4180 is on the cell."""

    def __init__(self, fahrenheit=False):
        self.fahrenheit = fahrenheit
        self.cell_c = 23
        self.words = {2730: 62, 16566: 61, 16568: 62, 16594: 62, **spread(2782, self.encode(23))}
        super().__init__()

    def encode(self, celsius):
        return high_first(celsius * 1.8 + 32 if self.fahrenheit else celsius)[::-1]

    @property
    def raw_set_point(self):
        return struct.unpack(">f", struct.pack(">HH", self.words[2783], self.words[2782]))[0]

    @property
    def on(self):
        return self.words[2730] == 10 and self.words[16594] == 63

    def readable(self, function):
        air = (self.words[2782], self.words[2783]) if self.on else self.encode(23)
        return {**self.words, **spread(16, b"F4T1L2EAA2A8AAA"), 6730: 30 if self.fahrenheit else 15,
                2814: self.words[2730], **spread(2774, self.encode(-40) + self.encode(150)), **spread(2820, air),
                **spread(4180, self.encode(self.cell_c))}

    def write(self, function, address, value):
        if address not in self.words:
            raise Refused(2)
        self.words[address] = value


def rack_of(supply, chamber=None, **sections):
    rack = {"devices": {"psu": {"driver": "ea-psb-modbus", "address": supply.address}},
            "channels": {"ch1": {"cycler": "psu"}}, "storage": {"warn_free_mb": 20, "pause_free_mb": 10}, **sections}
    if chamber:
        rack["devices"]["oven"] = {"driver": "watlow-f4t", "address": chamber.address, "power_event": 1,
                                   "sensors": {"cell": 4180}}
        rack["channels"]["ch1"].update(chamber="oven", temperature="oven.cell")
    return rack
