import { XMLParser } from 'fast-xml-parser';
import { Element, type Content } from './element.js';

// Parsing is the main cost of a scrape, so what no metric uses is cut out first.
const UNUSED_ELEMENTS = [
  'supported_clocks',
  'platformInfo',
  'inforom_version',
  'inforom_bbx_flush',
  'driver_model',
  'gpu_operation_mode',
  'gpu_virtualization_mode',
  'ibmnpu',
  'pci_bridge_chip',
  'fbc_stats',
  'dram_encryption_mode',
  'aggregate_uncorrectable_sram_sources',
  'retired_pagelist',
  'row_remapper_histogram',
  'supported_gpu_target_temp',
  'gpu_memory_power_readings',
  'module_power_readings',
  'power_smoothing',
  'power_profiles',
  'applications_clocks',
  'default_applications_clocks',
  'deferred_clocks',
  'max_customer_boost_clocks',
  'clock_policy',
  'voltage',
  'capabilities',
];
const UNUSED_START = new RegExp(`<(${UNUSED_ELEMENTS.join('|')})>`, 'g');

export function withoutUnusedElements(xml: string): string {
  const starts = new RegExp(UNUSED_START);
  const unclosed = new Set<string>();
  let kept = '';
  let from = 0;
  for (let start = starts.exec(xml); start; start = starts.exec(xml)) {
    const closer = `</${start[1] ?? ''}>`;
    const end = unclosed.has(closer) ? -1 : xml.indexOf(closer, start.index);
    if (end === -1) {
      unclosed.add(closer);
      continue;
    }
    kept += xml.slice(from, start.index);
    from = starts.lastIndex = end + closer.length;
  }
  return kept + xml.slice(from);
}

const FIELD_LINE_WITH_MARKUP = /^([ \t]*<(\w+)>)([^<\n]*<[^\n]*)(<\/\2>)\r?$/gm;
const STRAY_BRACKET = /<(?!\/?[a-z]\w*(?: [^<>]*)?\/?>)/gi;

/** A reformatted document can have a whole section on one line, and then its tags pair up. */
function isSection(body: string): boolean {
  const open: string[] = [];
  for (const [, slash, name, selfClosing] of body.matchAll(/<(?:(\/?)(\w+)( ?\/)?>)?/g)) {
    if (name === undefined || (slash && open.pop() !== name)) return false;
    if (!slash && !selfClosing) open.push(name);
  }
  return open.length === 0;
}

/** nvidia-smi prints one field per line and may not escape it, so a stray bracket must stay in its field. */
function withDamageContained(xml: string): string {
  return xml
    .replace(FIELD_LINE_WITH_MARKUP, (line, open: string, _name, body: string, close: string) =>
      isSection(body) ? line : open + body.replaceAll('<', '&lt;') + close,
    )
    .replace(STRAY_BRACKET, '&lt;');
}

const UNUSED_FIELDS = [
  'product_brand',
  'display_(?:mode|active|attached)',
  'addressing_mode',
  'accounting_mode(?:_buffer_size)?',
  'pending_(?:mig|ecc)',
  'serial',
  'pdi',
  'minor_number',
  'multigpu_board',
  'board_id',
  String.raw`\w+_part_number`,
  'c2c_mode',
  'gsp_firmware_version',
  'pci_(?:bus|device|domain|base_class|sub_class|device_id|sub_system_id)',
  '(?:device_current|max_device|max_host)_link_gen',
  'replay_rollover_counter',
  'sparse_operation_mode',
  'average_(?:fps|latency)',
  String.raw`\w+_tlimit_threshold`,
  'power_state',
  '(?:requested|default|min|max)_power_limit',
  'cliqueId',
  'clusterUuid',
];
/** Unused fields, fields that say N/A, and indentation, which the parser would read a character at a time. */
const FILLER = new RegExp(String.raw`<(?:${UNUSED_FIELDS.join('|')})>[^<]*</\w+>|<\w+>N/A</\w+>|\n\s*`, 'g');

/** Parses a run of sibling elements. Neither DTDs nor entities are processed. */
export function parseElements(xml: string): Element | undefined {
  // The ordered form is the parser's own, and spares it a second pass.
  const parser = new XMLParser({
    parseTagValue: false,
    processEntities: false,
    preserveOrder: true,
    jPath: false,
  });
  try {
    const content = withDamageContained(xml).replace(FILLER, '');
    return new Element(parser.parse(`<root>${content}</root>`) as Content).child('root');
  } catch {
    return undefined;
  }
}
