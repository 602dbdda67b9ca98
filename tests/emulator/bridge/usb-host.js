// A USB host that enumerates the board and opens each of its CDC serial ports.

import {
  DescriptorType, createSetupPacket, getDescriptorPacket, setDeviceAddressPacket, setDeviceConfigurationPacket,
} from 'rp2040js';

const [CDC_CONTROL_CLASS, CDC_DATA_CLASS] = [2, 10];
const [SET_CONTROL_LINE_STATE, DTR_AND_RTS] = [0x22, 3];
const CONFIGURATION_HEADER_BYTES = 9;
const DATA_PORT = 1;
const RESET_NS = 100_000;
const REQUEST_GAP_NS = 1_000_000; // TinyUSB panics if a request treads on the end of the last one

function findPorts(descriptors, classes) {
  const ports = [];
  let interfaceClass = null;
  for (let at = 0; at < descriptors.length; at += descriptors[at]) {
    const [, type, number, , , itsClass] = descriptors.slice(at, at + 6);
    if (type === DescriptorType.Interface) {
      interfaceClass = itsClass;
      classes.push(itsClass);
      if (itsClass === CDC_CONTROL_CLASS) ports.push({ interface: number, outgoing: [], room: 0 });
    } else if (type === DescriptorType.Endpoint && interfaceClass === CDC_DATA_CLASS) {
      ports.at(-1)[number & 0x80 ? 'inEndpoint' : 'outEndpoint'] = number & 15;
    }
  }
  return ports;
}

export class UsbHost {
  ports = [];
  classes = [];
  ready = false;
  #requests = [];
  #pending = null;
  #readingData = true;
  #finishHeldTransfer = null;

  /** `onData(portIndex, bytes)` gets what the board sends; port 0 is the console. */
  constructor(mcu, onData) {
    const usb = (this.usb = mcu.usbCtrl);
    this.alarm = mcu.clock.createAlarm(() => usb.sendSetupPacket(this.#pending.packet));
    const finishTransfer = usb.indicateBufferReady.bind(usb);
    usb.indicateBufferReady = (endpoint, out) => {
      const held = !this.#readingData && !out && endpoint === this.ports[DATA_PORT]?.inEndpoint;
      if (held) this.#finishHeldTransfer = () => finishTransfer(endpoint, out);
      else finishTransfer(endpoint, out);
    };
    usb.onUSBEnabled = () => usb.resetAlarm.schedule(RESET_NS);
    usb.onResetReceived = () => this.#enumerate();
    usb.onEndpointWrite = (endpoint, bytes) => {
      const index = this.ports.findIndex((port) => port.inEndpoint === endpoint);
      if (endpoint === 0) this.#controlReply(bytes);
      else if (index >= 0) onData(index, bytes);
    };
    usb.onEndpointRead = (endpoint, size) => {
      const port = this.ports.find((candidate) => candidate.outEndpoint === endpoint);
      if (endpoint === 0) usb.endpointReadDone(0, new Uint8Array(0));
      else if (port) this.#feed(Object.assign(port, { room: size }));
    };
  }

  /** Bytes for a port that does not exist are lost, as they are while a board restarts. */
  write(index, bytes) {
    const port = this.ports[index];
    if (!port) return;
    port.outgoing = port.outgoing.concat([...bytes]);
    this.#feed(port);
  }

  /** A host that does not read leaves the board's transfer unfinished, so its buffer fills. */
  setReadingData(reading) {
    this.#readingData = reading;
    if (!reading) return;
    this.#finishHeldTransfer?.();
    this.#finishHeldTransfer = null;
  }

  #feed(port) {
    if (!port.room || !port.outgoing.length) return;
    this.usb.endpointReadDone(port.outEndpoint, Uint8Array.from(port.outgoing.splice(0, port.room)));
    port.room = 0;
  }

  #enumerate() {
    const describe = (length, then) =>
      this.#request(getDescriptorPacket(DescriptorType.Configration, length), length, then);
    this.#request(setDeviceAddressPacket(1));
    describe(CONFIGURATION_HEADER_BYTES, (header) =>
      describe(header[2] | (header[3] << 8), (descriptors) => {
        this.ports = findPorts(descriptors, (this.classes = []));
        this.#request(setDeviceConfigurationPacket(1));
        for (const port of this.ports) this.#open(port);
      }),
    );
  }

  #open(port) {
    const packet = createSetupPacket({
      dataDirection: 0, type: 1, recipient: 1, // a class request to an interface
      bRequest: SET_CONTROL_LINE_STATE, wValue: DTR_AND_RTS, wIndex: port.interface, wLength: 0,
    });
    this.#request(packet, 0, () => (this.ready = port === this.ports.at(-1)));
  }

  #request(packet, length = 0, then = () => {}) {
    this.#requests.push({ packet, length, then, reply: [] });
    if (!this.#pending) this.#sendNext();
  }

  #sendNext() {
    this.#pending = this.#requests.shift();
    if (this.#pending) this.alarm.schedule(REQUEST_GAP_NS);
  }

  #controlReply(bytes) {
    const request = this.#pending;
    if (!request || request.reply.push(...bytes) < request.length) return;
    request.then(request.reply);
    this.#sendNext();
  }
}
