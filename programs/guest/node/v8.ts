/** What monitoring packages read from `v8`. The figures are fixed, as those of `process.memoryUsage` are. */

const HEAP_LIMIT = 2 ** 32;

export const v8 = {
  getHeapStatistics() {
    const { heapTotal, heapUsed, external } = process.memoryUsage();
    return {
      total_heap_size: heapTotal,
      total_heap_size_executable: 0,
      total_physical_size: heapTotal,
      total_available_size: HEAP_LIMIT - heapUsed,
      used_heap_size: heapUsed,
      heap_size_limit: HEAP_LIMIT,
      malloced_memory: 0,
      peak_malloced_memory: 0,
      does_zap_garbage: 0,
      number_of_native_contexts: 1,
      number_of_detached_contexts: 0,
      total_global_handles_size: 0,
      used_global_handles_size: 0,
      external_memory: external,
    };
  },
  getHeapSpaceStatistics() {
    const { heapTotal, heapUsed } = process.memoryUsage();
    const sizes = { space_size: heapTotal, space_used_size: heapUsed, space_available_size: heapTotal - heapUsed };
    return [{ space_name: 'old_space', ...sizes, physical_space_size: heapTotal }];
  },
  getHeapCodeStatistics: () => ({
    code_and_metadata_size: 0,
    bytecode_and_metadata_size: 0,
    external_script_source_size: 0,
    cpu_profiler_metadata_size: 0,
  }),
  startupSnapshot: {
    isBuildingSnapshot: () => false,
    addSerializeCallback: notBuilding,
    addDeserializeCallback: notBuilding,
    setDeserializeMainFunction: notBuilding,
  },
};

function notBuilding(): never {
  const message = 'Operation cannot be invoked when not building startup snapshot';
  throw Object.assign(new Error(message), { code: 'ERR_NOT_BUILDING_SNAPSHOT' });
}
