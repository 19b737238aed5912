// Runs the threads of a block as fibres, on x86-64.
//
// ThreadSanitizer gets a fibre of its own for each, ordered only by barriers, so it sees the races
// that a GPU could have. The scheduler's own variables are hidden from it.
#include <cstdlib>
#include <cstring>

#include "cuda_runtime.h"

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/common_interface_defs.h>
#endif
#ifdef __SANITIZE_THREAD__
#include <sanitizer/tsan_interface.h>
#define WITH_TSAN(statement) statement
#else
#define WITH_TSAN(statement) (void)0
#endif
#define HIDDEN __attribute__((no_sanitize("thread"), noinline))

// Saves the callee-saved registers and the stack pointer in `*from`, and resumes `to`.
extern "C" void swap_stacks(void **from, void *to);
asm(".pushsection .text\n.globl swap_stacks\nswap_stacks:\n"
    "push %rbp; push %rbx; push %r12; push %r13; push %r14; push %r15\n"
    "mov %rsp, (%rdi); mov %rsi, %rsp\n"
    "pop %r15; pop %r14; pop %r13; pop %r12; pop %rbx; pop %rbp; ret\n.popsection");

namespace {

constexpr unsigned MAX_FIBRES = 128, SAVED_REGISTERS = 6;
constexpr size_t STACK_BYTES = 64 << 10;
constexpr int FINISHED = -1;

struct Fibre {
    void *stack_pointer, *tsan;
    const void *stack;
    size_t stack_bytes;
    int waiting_at; // a barrier's line, or FINISHED
};

alignas(16) char stacks[MAX_FIBRES][STACK_BYTES];
Fibre fibres[MAX_FIBRES], scheduler;
unsigned running, current_block;
uint32_t *shared_words;
const std::function<void()> *current_kernel;
uint64_t shuffle_state = 1;
// ThreadSanitizer orders by address. Barriers alternate, so a fast fibre cannot leak past one.
unsigned phase;
[[maybe_unused]] char barrier_marks[2], start_mark, end_mark;

const char *const dropped_barrier = getenv("DSES_EMULATOR_DROP_BARRIER");
const char *const plain_atomic = getenv("DSES_EMULATOR_PLAIN_ATOMICS");

HIDDEN void arrive() {
#ifdef __SANITIZE_ADDRESS__
    const void *stack;
    size_t bytes;
    __sanitizer_finish_switch_fiber(nullptr, &stack, &bytes);
    if (!scheduler.stack) { // the first arrival is from the scheduler
        scheduler.stack = stack;
        scheduler.stack_bytes = bytes;
    }
#endif
}

HIDDEN void transfer(Fibre &from, Fibre &to) {
#ifdef __SANITIZE_ADDRESS__
    void *fake_stack;
    __sanitizer_start_switch_fiber(&fake_stack, to.stack, to.stack_bytes);
#endif
    WITH_TSAN(__tsan_switch_to_fiber(to.tsan, __tsan_switch_to_fiber_no_sync));
    swap_stacks(&from.stack_pointer, to.stack_pointer);
#ifdef __SANITIZE_ADDRESS__
    __sanitizer_finish_switch_fiber(fake_stack, nullptr, nullptr);
#endif
}

[[noreturn]] HIDDEN void fibre_main() {
    for (arrive();;) {
        WITH_TSAN(__tsan_acquire(&start_mark));
        (*current_kernel)();
        WITH_TSAN(__tsan_release(&end_mark));
        fibres[running].waiting_at = FINISHED;
        transfer(fibres[running], scheduler);
    }
}

HIDDEN void create_fibres() {
    WITH_TSAN(scheduler.tsan = __tsan_get_current_fiber());
    for (unsigned i = 0; i < MAX_FIBRES; i++) {
        // The entry point sits where swap_stacks returns to, aligned as after a call.
        void **entry = reinterpret_cast<void **>(stacks[i] + STACK_BYTES) - 2;
        *entry = reinterpret_cast<void *>(fibre_main);
        fibres[i] = {entry - SAVED_REGISTERS, nullptr, stacks[i], STACK_BYTES, FINISHED};
        WITH_TSAN(fibres[i].tsan = __tsan_create_fiber(0));
    }
}

// Runs every thread to its next barrier, in a fresh order. Returns whether they have finished.
HIDDEN bool run_phase(unsigned threads) {
    unsigned order[MAX_FIBRES] = {};
    for (unsigned i = 0; i < threads; i++) {
        shuffle_state = shuffle_state * 6364136223846793005u + 1442695040888963407u;
        unsigned other = static_cast<unsigned>(shuffle_state >> 33) % (i + 1);
        order[i] = order[other];
        order[other] = i;
    }
    for (unsigned i = 0; i < threads; i++)
        transfer(scheduler, fibres[running = order[i]]);
    for (unsigned i = 0; i < threads; i++)
        if (fibres[i].waiting_at != fibres[0].waiting_at)
            emulator::misuse("the threads of a block wait at different barriers");
    phase++;
    return fibres[0].waiting_at == FINISHED;
}

bool is_plain(const char *atomic) {
    return plain_atomic && strcmp(plain_atomic, atomic) == 0;
}

} // namespace

HIDDEN emulator::Index emulator::thread_index() {
    return {running};
}

HIDDEN emulator::Index emulator::block_index() {
    return {current_block};
}

HIDDEN uint32_t *dynamic_shared_words() {
    return shared_words;
}

HIDDEN void emulator::barrier(const char *file, int line) {
    const char *colon = dropped_barrier ? strchr(dropped_barrier, ':') : nullptr;
    if (colon && atoi(colon + 1) == line &&
        strncmp(strrchr(file, '/') + 1, dropped_barrier,
                static_cast<size_t>(colon - dropped_barrier)) == 0)
        return;
    [[maybe_unused]] char *mark = &barrier_marks[phase % 2];
    fibres[running].waiting_at = line;
    WITH_TSAN(__tsan_release(mark));
    transfer(fibres[running], scheduler);
    WITH_TSAN(__tsan_acquire(mark));
}

HIDDEN void emulator::run_grid(unsigned blocks, unsigned threads, size_t shared_bytes,
                               const std::function<void()> &kernel) {
    if (threads > MAX_FIBRES)
        misuse("more threads in a block than the emulator has fibres");
    if (!fibres[0].stack)
        create_fibres();
    current_kernel = &kernel;
    shared_words = static_cast<uint32_t *>(malloc(shared_bytes + !shared_bytes));
    for (current_block = 0; current_block < blocks; current_block++) {
        memset(shared_words, 0xcd, shared_bytes);
        WITH_TSAN(__tsan_release(&start_mark));
        while (!run_phase(threads)) {
        }
        WITH_TSAN(__tsan_acquire(&end_mark));
    }
    free(shared_words);
}

uint32_t atomicAdd(uint32_t *address, uint32_t value) {
    return is_plain("add") ? (*address += value) - value
                           : __atomic_fetch_add(address, value, __ATOMIC_RELAXED);
}

// Fibres only switch at barriers, so an atomic load and store are together atomic.
uint32_t atomicMax(uint32_t *address, uint32_t value) {
    uint32_t old = is_plain("max") ? *address : __atomic_load_n(address, __ATOMIC_RELAXED);
    __atomic_store_n(address, old > value ? old : value, __ATOMIC_RELAXED);
    return old;
}
