// The PTX runner must notice what would go wrong on a GPU, or the tests that use it prove nothing.
#include <cuda_runtime_api.h>

#include "ptx/controls.h"
#include "support.h"

enum { THREADS = 64, BLOCKS = 2, WORDS = THREADS * BLOCKS };

static cudaStream_t stream;
static uint32_t *device, *pinned;

static void open_stream(void) {
    ptx.expect_fault = ptx.check_races = true;
    ptx.last_fault[0] = '\0';
    ck_assert(!cudaStreamCreateWithFlags(&stream, cudaStreamNonBlocking) &&
              !cudaMalloc((void **)&device, WORDS * sizeof *device) &&
              !cudaMallocHost((void **)&pinned, WORDS * sizeof *pinned));
}

static void close_stream(void) {
    ck_assert(!cudaStreamDestroy(stream) && !cudaFree(device) && !cudaFreeHost(pinned));
}

// In `body`, %t is the thread, and %s and %g point to its own word of shared and device memory.
static void launch(const char *body, size_t dynamic_shared) {
    static int kernels;
    char text[1000], name[16];
    snprintf(name, sizeof name, "k%d", kernels++);
    snprintf(text, sizeof text,
             ".target sm_75 .entry %s(.param .u64 p) { .reg .b32 %%t, %%s, %%r; .reg .b64 %%p, %%g;"
             ".reg .pred %%q; .shared .align 4 .b8 words[256]; mov.u32 %%t, %%tid.x;"
             "mad.lo.s32 %%s, %%t, 4, words; mad.lo.s32 %%r, %%ctaid.x, 64, %%t;"
             "ld.param.u64 %%p, [p]; mul.wide.u32 %%g, %%r, 4; add.s64 %%g, %%g, %%p; %s ret; }",
             name, body);
    cudaLaunchKernel(ptx_add_kernel(text, name), (dim3){BLOCKS, 1, 1}, (dim3){THREADS, 1, 1},
                     (void *[]){&device}, dynamic_shared, stream);
}

static void download(cudaStream_t on) {
    cudaMemcpyAsync(pinned, device, WORDS * sizeof *pinned, cudaMemcpyDeviceToHost, on);
}

#define PASS_ON(barrier, step)                                                                     \
    "st.shared.u32 [%s], %t;" barrier "xor.b32 %s, %s, " step "; ld.shared.u32 %r, [%s];"

static const struct {
    const char *body, *fault;
} KERNELS[] = {
    {PASS_ON("bar.sync 0;", "128"), ""},
    {PASS_ON("bar.warp.sync -1;", "4"), ""},
    {"atom.shared.add.u32 %r, [words], 1; atom.global.add.u32 %r, [%p], 1;", ""},
    {PASS_ON("", "4"), "a race, in shared"},
    {PASS_ON("bar.warp.sync -1;", "128"), "a race, in shared"},
    {"ld.shared.u32 %r, [words]; setp.eq.s32 %q, %t, 63; @%q st.shared.u32 [words], 1;", "a race"},
    {"setp.eq.s32 %q, %t, 0; @%q st.global.u32 [%p], 1;", "a race, in device"},
    {"st.global.u32 [%g+4], %t;", "out of bounds, in device"},
    {"ld.shared.u32 %r, [%s+4];", "out of bounds, in shared"},
    {"ld.global.u32 %r, [%p+2];", "misaligned"},
    {"setp.eq.s32 %q, %t, 5; @%q bar.sync 0; shfl.sync.idx.b32 %r, %t, 0, 31, -1;", "deadlock"},
    {"shfl.sync.idx.b32 %r, %t, 0, 31, 255;", "not in the mask"},
    {"mov.u32 %r, %clock;", "does not know %clock"},
};

START_TEST(faults_in_kernels_are_named) {
    launch(KERNELS[_i].body, 0);
    cudaStreamSynchronize(stream);
    ck_assert_msg(*KERNELS[_i].fault ? !!strstr(ptx.last_fault, KERNELS[_i].fault)
                                     : !*ptx.last_fault,
                  "%s", ptx.last_fault);
}
END_TEST

START_TEST(divergent_lanes_rejoin_and_are_counted) {
    ptx_reset_counts();
    launch("and.b32 %r, %t, 1; setp.eq.s32 %q, %r, 0; @%q bra even; neg.s32 %t, %t;"
           "even: shfl.sync.bfly.b32 %r, %t, 1, 31, -1; st.global.u32 [%g], %r;",
           0);
    download(stream);
    ck_assert(!cudaStreamSynchronize(stream));
    for (int32_t i = 0; i < WORDS; i++)
        ck_assert_int_eq((int32_t)pinned[i], i % 2 ? i % THREADS - 1 : -(i % THREADS + 1));
    struct ptx_counts negations = ptx_count("", "neg"), stores = ptx_count("", "st");
    ck_assert(negations.issued == 4 && negations.lanes == 64);
    ck_assert(stores.issued == 4 && stores.lanes == 128 && stores.lines == 4);
}
END_TEST

// Now and then work does run at once, so it takes a few tries to be sure of a stale read.
START_TEST(a_read_before_the_wait_or_on_another_stream_is_stale) {
    cudaStream_t other;
    ck_assert(!cudaStreamCreateWithFlags(&other, cudaStreamNonBlocking));
    int stale = 0;
    for (int value = 1; value <= 8; value++) {
        cudaMemsetAsync(device, value, WORDS * sizeof *device, stream);
        download(_i ? other : stream);
        cudaStreamSynchronize(other);
        stale += pinned[0] != 0x01010101u * (uint32_t)value;
        download(stream);
        cudaStreamSynchronize(stream);
        ck_assert(pinned[0] == 0x01010101u * (uint32_t)value);
    }
    ck_assert_int_ge(stale, 4);
    cudaStreamDestroy(other);
}
END_TEST

START_TEST(pageable_copies_and_too_much_shared_memory_are_refused) {
    uint32_t pageable;
    cudaMemcpyAsync(&pageable, device, sizeof pageable, cudaMemcpyDeviceToHost, stream);
    cudaStreamSynchronize(stream);
    ck_assert_ptr_nonnull(strstr(ptx.last_fault, "outside pinned memory"));
    launch("", (48 << 10) - 256);
    ck_assert_ptr_null(strstr(ptx.last_fault, "too much shared memory"));
    launch("", (48 << 10) - 255);
    ck_assert_ptr_nonnull(strstr(ptx.last_fault, "too much shared memory"));
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_checked_fixture(tests, open_stream, close_stream);
    tcase_add_loop_test(tests, faults_in_kernels_are_named, 0, COUNT_OF(KERNELS));
    tcase_add_test(tests, divergent_lanes_rejoin_and_are_counted);
    tcase_add_loop_test(tests, a_read_before_the_wait_or_on_another_stream_is_stale, 0, 2);
    tcase_add_test(tests, pageable_copies_and_too_much_shared_memory_are_refused);
}
