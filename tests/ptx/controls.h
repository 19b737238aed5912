// How a test steers the PTX runner, and reads what it counted. See docs/gpu.md.
#ifndef DSES_TESTS_PTX_CONTROLS_H
#define DSES_TESTS_PTX_CONTROLS_H

#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

struct ptx_machine {
    // What it is. $DSES_PTX_CAPABILITY and $DSES_PTX_RACES set the first two at the start.
    int capability;   // 86 for 8.6; it runs the newest PTX that is not newer
    bool check_races; // several times slower
    int devices, multiprocessors;
    bool old_driver; // cannot compile the PTX

    // What goes wrong with it.
    long failing_call;      // this one fails, counting as `calls` does; 0 for none
    bool stays_failed;      // and so do all after it, as after a real fault
    bool corrupt_downloads; // while reporting success
    bool expect_fault;      // or else a fault of the program ends the process

    // What has happened.
    long calls, synchronisations, allocations;
    double unawaited, longest_wait; // instructions issued since the last of those, and at most
    long live_objects;              // memory, streams, and holds on a context
    unsigned contexts;              // a bit for each device on which one was ever created
    const char *failed;             // the name of the last call that was made to fail
    char last_fault[400];           // undefined behaviour, or a limit passed
};

extern struct ptx_machine ptx;

// The device whose context is current on this thread, or -1.
int ptx_current_device(void);

// Adds to the PTX that was built with the engine. Returns what stands for `kernel` in a launch.
const void *ptx_add_kernel(const char *text, const char *kernel);

struct ptx_counts {
    double issued, lanes; // instructions that warps issued, and the lanes that carried them out
    double lines;         // the cache lines that their accesses to global memory touched
    long launches, fewest_blocks;
    double longest_launch; // in instructions issued
};

// Over the kernels whose names contain `kernel`, and their opcodes that start with `opcode`.
struct ptx_counts ptx_count(const char *kernel, const char *opcode);
void ptx_reset_counts(void);

#ifdef __cplusplus
}
#endif

#endif
