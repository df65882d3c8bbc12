/** Regular expression source for a PCI address, with or without its function number. */
export const PCI_ADDRESS = String.raw`[0-9a-fA-F]{4,8}:[0-9a-fA-F]{2}:[0-9a-fA-F]{2}(?:\.[0-7])?`;

/** The spelling of current drivers: the kernel's `0000:cb:00` becomes `00000000:CB:00.0`. Sorts in bus order. */
export function canonicalPciAddress(address: string): string {
  const withFunction = address.includes('.') ? address : `${address}.0`;
  return withFunction.toUpperCase().padStart('00000000:00:00.0'.length, '0');
}
