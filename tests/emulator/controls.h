// How a test steers the emulator. Two variables plant faults, to show that the tests notice them:
//
//   DSES_EMULATOR_DROP_BARRIER=file.cu:line   that __syncthreads() does nothing
//   DSES_EMULATOR_PLAIN_ATOMICS=add|max       that atomic is a plain read and write
#ifndef DSES_EMULATOR_CONTROLS_H
#define DSES_EMULATOR_CONTROLS_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

struct emulator_controls {
    long calls;        // CUDA calls and launches so far
    long failing_call; // the one that fails; 0 for none
    long live_objects; // allocations and streams
    long allocations;  // in all
    int current_device, device_count;
    int corrupt_downloads; // makes a faulty GPU, which reports success
    size_t shared_bytes;   // per block
};

extern struct emulator_controls emulator_controls;

#ifdef __cplusplus
}
#endif

#endif
