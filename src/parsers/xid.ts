import { canonicalPciAddress, PCI_ADDRESS } from './pci.js';

export type XidAction = 'none' | 'restart_app' | 'reset_gpu' | 'reboot_node' | 'check_hardware' | 'unknown';

export interface XidEvent {
  device: 'gpu' | 'nvswitch';
  address: string;
  code: number;
  action: XidAction;
  /** The driver's "fallen off the bus" line, which carries no code and usually repeats an Xid 79. */
  uncoded: boolean;
}

export const FALLEN_OFF_THE_BUS = 79;

// From NVIDIA's Xid catalogue of October 2025. 48, 171, 172 and 74 have their own procedures, ending in a reset.
const CODES_BY_ACTION: [XidAction, number[]][] = [
  ['none', [38, 43, 44, 45, 63, 92, 93, 121, 137]],
  ['restart_app', [8, 13, 31, 32, 68, 69, 94]],
  ['reset_gpu', [46, 48, 62, 64, 74, 95, 109, 110, 119, 120, 136, 140, 143, 155, 156, 158, 171, 172]],
  ['reboot_node', [FALLEN_OFF_THE_BUS, 151]],
  ['check_hardware', [54]],
];

// Anchored, because other kernel messages quote text that any user can choose.
const XID = new RegExp(String.raw`^NVRM: Xid \((?:PCI:)?(${PCI_ADDRESS})[^)]*\): (\d{1,6})\b,?(.*)`, 's');
const SXID = new RegExp(
  String.raw`^nvidia-nvswitch\d*: SXid \((?:PCI:)?(${PCI_ADDRESS})\): (\d{1,6})\b,? ?(.*)`,
  's',
);
const OFF_THE_BUS = new RegExp(
  String.raw`^NVRM: GPU (?:at )?(${PCI_ADDRESS}):? (?:GPU )?has fallen off the bus`,
);

/** The last word counts, since a process name comes earlier in the line. */
function actionBySeverity(text: string): XidAction {
  const severity = text.match(/\b(?:non-?)?fatal\b/gi)?.at(-1);
  if (severity === undefined) return 'unknown';
  return severity.toLowerCase() === 'fatal' ? 'reset_gpu' : 'none';
}

function actionByRequest(text: string): XidAction {
  const requested = /.* to 0x[0-9a-f]+ \(([^)]*)\)/is.exec(text)?.[1] ?? '';
  if (/reboot/i.test(requested)) return 'reboot_node';
  if (/reset|drain/i.test(requested)) return 'reset_gpu';
  return /^none$/i.test(requested) ? 'none' : 'unknown';
}

function gpuAction(code: number, text: string): XidAction {
  if (code >= 144 && code <= 150) return actionBySeverity(text);
  if (code === 154) return actionByRequest(text);
  return CODES_BY_ACTION.find(([, codes]) => codes.includes(code))?.[0] ?? 'unknown';
}

export function parseXidMessage(message: string): XidEvent | undefined {
  const match = XID.exec(message) ?? SXID.exec(message) ?? OFF_THE_BUS.exec(message);
  if (!match) return undefined;
  const [, address = '', digits, text = ''] = match;
  const code = digits === undefined ? FALLEN_OFF_THE_BUS : Number(digits);
  const event = { address: canonicalPciAddress(address), code, uncoded: digits === undefined };
  if (message.startsWith('NVRM')) return { ...event, device: 'gpu', action: gpuAction(code, text) };
  // One SXid is followed by lines of register data under the same code.
  if (/^(?:Severity|Data)\b/.test(text)) return undefined;
  return { ...event, device: 'nvswitch', action: actionBySeverity(text) };
}
