// What a capture should yield, read off its text with plain searches and none of the exporter's code.
import { existsSync, readdirSync, readFileSync } from 'node:fs';

const MIB = 2 ** 20;

export function captures() {
  const folder = process.env.NVIDIA_SMI_CAPTURES ?? '';
  const names = existsSync(folder) ? readdirSync(folder).filter((name) => name.endsWith('.xml')) : [];
  return names.map((name) => [name, readFileSync(`${folder}/${name}`, 'utf8')]);
}

function textAt(xml, path) {
  const find = (within, name) => new RegExp(`<${name}>([^]*?)</${name}>`).exec(within)?.[1] ?? '';
  return path.split('/').reduce(find, xml).trim();
}

/** [metric, labels, value] for one GPU, where an undefined value means that there must be no series. */
function expectationsFor(block) {
  const xml = block.replace(/<mig_devices>[^]*<\/mig_devices>/, '');
  const numbers = (...paths) =>
    paths.map((path) => parseFloat(textAt(xml, path))).filter((value) => !Number.isNaN(value));
  const first = (...paths) => numbers(...paths)[0];
  const scaled = (path, factor) => first(path) && first(path) * factor;
  const sum = (...paths) =>
    numbers(...paths).length > 0 ? numbers(...paths).reduce((a, b) => a + b) : undefined;
  const flag = (path) =>
    ({ Active: 1, 'Not Active': 0, Enabled: 1, Disabled: 0, Yes: 1, No: 0 })[textAt(xml, path)];
  const power = (...names) =>
    first(
      ...['gpu_power_readings', 'power_readings'].flatMap((section) =>
        names.map((name) => `${section}/${name}`),
      ),
    );
  const celsius = first('gpu_temp') || undefined;
  const [limit] = numbers(
    'gpu_temp_max_gpu_threshold',
    'gpu_temp_slow_threshold',
    'gpu_temp_max_threshold',
  ).sort((a, b) => a - b);
  const headroom = first('gpu_temp_tlimit') ?? (celsius && limit && limit - celsius);
  const [memory, memoryLimit] = [first('memory_temp'), first('gpu_temp_max_mem_threshold')];
  const ecc = (scope, ...names) => sum(...names.map((name) => `ecc_errors/${scope}/${name}`));
  const throttle = (reason) =>
    flag(`clocks_event_reason_${reason}`) ?? flag(`clocks_throttle_reason_${reason}`);

  return [
    ['up', {}, 1],
    ['field_errors', {}, 0],
    ['util_ratio', {}, scaled('utilization/gpu_util', 0.01)],
    ['engine_util_ratio', { engine: 'memory' }, scaled('utilization/memory_util', 0.01)],
    ...['used', 'free', 'total', 'reserved'].map((part) => [
      `mem_${part}_bytes`,
      {},
      scaled(`fb_memory_usage/${part}`, MIB),
    ]),
    ['bar1_used_bytes', {}, scaled('bar1_memory_usage/used', MIB)],
    ['temp_celsius', {}, celsius],
    ['mem_temp_celsius', {}, memory],
    ['temp_headroom_celsius', {}, headroom],
    ['temp_without_limit_celsius', {}, headroom === undefined ? celsius : undefined],
    ['mem_temp_headroom_celsius', {}, memoryLimit && memory && memoryLimit - memory],
    ['power_watts', {}, power('average_power_draw', 'power_draw', 'instant_power_draw')],
    ['power_limit_watts', {}, power('current_power_limit', 'enforced_power_limit', 'power_limit')],
    ['fan_ratio', {}, scaled('fan_speed', 0.01)],
    ['clock_hertz', { clock: 'sm' }, scaled('clocks/sm_clock', 1e6)],
    ['clock_max_hertz', { clock: 'memory' }, scaled('max_clocks/mem_clock', 1e6)],
    ...['gpu_idle', 'sw_power_cap', 'hw_thermal_slowdown'].map((reason) => [
      'throttle_active',
      { reason },
      throttle(reason),
    ]),
    [
      'throttle_seconds_total',
      { reason: 'sw_power_cap' },
      scaled('clocks_event_reasons_counters_sw_power_cap', 1e-6),
    ],
    ...['volatile', 'aggregate'].flatMap((scope) => [
      [
        'ecc_errors_total',
        { scope, severity: 'correctable' },
        ecc(scope, 'single_bit/total', 'sram_correctable', 'dram_correctable'),
      ],
      [
        'ecc_errors_total',
        { scope, severity: 'uncorrectable' },
        ecc(
          scope,
          'double_bit/total',
          'sram_uncorrectable',
          'sram_uncorrectable_parity',
          'sram_uncorrectable_secded',
          'dram_uncorrectable',
        ),
      ],
    ]),
    ['retired_pages', { cause: 'uncorrectable' }, first('double_bit_retirement/retired_count')],
    ['retirement_pending', {}, flag('pending_retirement') ?? flag('pending_blacklist')],
    ['remap_failed', {}, flag('remapped_row_failure')],
    ['pcie_width', {}, first('current_link_width')],
    ['pcie_replays_total', {}, first('replay_counter')],
    ['persistence_enabled', {}, flag('persistence_mode')],
    ['mig_enabled', {}, flag('current_mig')],
    ['info', { name: textAt(xml, 'product_name'), pci_bus_id: /id="([^"]*)"/.exec(xml)[1] }, 1],
  ];
}

export const expectationsOf = (xml) =>
  xml
    .split(/(?=<gpu id=)/)
    .slice(1)
    .map(expectationsFor);
