// What a real-time host relies on: its stack, its floating-point mode, its memory and its cores.
#include <fenv.h>
#include <ftw.h>
#include <pthread.h>
#include <sched.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>

#include "parts.h"
#include "support/cores.h"

#ifdef __x86_64__
#include <xmmintrin.h>
#endif

static int32_t note_rounding(void *mode, double fraction) {
    (void)fraction;
    *(int *)mode = fegetround();
    return 1;
}

// Another rounding; and where the processor has them, traps and flushed denormals.
static void set_odd_mode(int rounding) {
    feclearexcept(FE_ALL_EXCEPT);
    fesetround(rounding);
#ifdef __x86_64__
    _mm_setcsr(_mm_getcsr() | 0x8040);
    feenableexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW);
#endif
}

START_TEST(the_floating_point_mode_changes_nothing_and_is_kept) {
    const int rounding = (const int[]){FE_UPWARD, FE_DOWNWARD, FE_TOWARDZERO}[_i];
    struct pair pair = pair_make(40, 2000);
    struct shot *shot = shot_make();
    int in_callback = FE_TONEAREST;
    dses_params usual = default_params(),
                endless = endless_params(&pair, DSES_METHOD_GRID, note_rounding, &in_callback);
    dses_result expected = must_register(context, &pair, NULL);
    size_t count = shot_find(context, shot, NULL).count;
    dses_instance first = shot->instances[0];
    double ratio = dses_unit_ratio(DSES_UNIT_MILLIMETRE, DSES_UNIT_INCH);
    dses_context *own;
    fenv_t before, after;
    set_odd_mode(rounding);
    fegetenv(&before);
    ck_assert(!dses_context_create(&own) && !dses_context_set_threads(own, 3));
    dses_result result = must_register(own, &pair, &usual);
    dses_find_result found = shot_find(own, shot, NULL);
    double odd_ratio = dses_unit_ratio(DSES_UNIT_MILLIMETRE, DSES_UNIT_INCH);
    must_register(own, &pair, &endless);
    fegetenv(&after);
    bool kept = fegetround() == rounding && !fetestexcept(FE_ALL_EXCEPT);
    fesetenv(FE_DFL_ENV);
#ifdef __x86_64__
    kept &= before.__mxcsr == after.__mxcsr;
#endif
    ck_assert(kept && in_callback == rounding);
    ck_assert(same_result(result, expected) && odd_ratio == ratio && found.count == count);
    ck_assert_mem_eq(shot->instances, &first, sizeof first);
    dses_context_destroy(own);
    shot_free(shot);
    pair_free(&pair);
}
END_TEST

// `count` points from the first rows of a scan.
static struct shape patch_of(const struct shape *scan, double share, size_t count) {
    struct shape patch = {.points = allocate_or_abort(3 * count, sizeof(double)), .count = count};
    for (size_t i = 0; i < count; i++)
        memcpy(&patch.points[3 * i],
               &scan->points[3 * (size_t)(share * (double)(i * scan->count) / (double)count)],
               3 * sizeof(double));
    return patch;
}

static long allocations_of(const struct shape *scan, const dses_target *target,
                           dses_result *result) {
    dses_cloud source = shape_cloud(scan);
    long before = allocations;
    dses_status status = dses_register_prepared(context, &source, target, NULL, result);
    long made = allocations - before;
    ck_assert_msg(status == DSES_OK, "%s", dses_context_error(context));
    return made;
}

START_TEST(a_warm_loop_allocates_nothing_as_the_extent_varies) {
    struct pair pair = pair_make(110, _i ? 0 : 8000);
    dses_target *target;
    dses_result result = fresh_result();
    ck_assert_int_eq(dses_target_create(context, &pair.target, &target), DSES_OK);
    for (int call = 0; call < 9; call++) {
        struct shape patch = patch_of(&pair.scan, 1 - 0.09 * call, 1000);
        long made = allocations_of(&patch, target, &result);
        ck_assert(call == 0 || made == 0);
        shape_free(&patch);
    }
    dses_target_destroy(target);
    pair_free(&pair);
}
END_TEST

START_TEST(a_reserved_context_never_allocates_even_with_a_cold_target) {
    struct pair pair = pair_make(60, _i ? 0 : 3000);
    struct shot *shot = shot_make();
    dses_target *cold;
    dses_result expected = must_register(context, &pair, NULL), result = fresh_result();
    ck_assert_int_eq(dses_context_reserve(context, (size_t)48 << 20), DSES_OK);
    ck_assert_int_eq(dses_context_set_threads(context, 3), DSES_OK);
    ck_assert_int_eq(dses_target_create(context, &pair.target, &cold), DSES_OK);
    ck_assert_int_eq(allocations_of(&pair.scan, cold, &result), 0);
    ck_assert(same_result(result, expected));
    dses_find_result found;
    dses_find_result_init(&found, sizeof found, shot->instances, sizeof *shot->instances, 4);
    const dses_target *model = shot->target;
    long before = allocations;
    dses_status status = dses_find(context, &shot->scene, &model, 1, NULL, &found);
    ck_assert(allocations == before && status == DSES_OK && found.count == 2);
    dses_target_destroy(cold);
    shot_free(shot);
    pair_free(&pair);
}
END_TEST

START_TEST(the_peak_is_enough_to_reserve_and_too_little_is_refused) {
    struct pair pair = pair_make(60, 30000);
    ck_assert_uint_eq(dses_context_peak(context) + dses_context_peak(NULL), 0);
    dses_result expected = must_register(context, &pair, NULL), result = fresh_result();
    ck_assert_int_eq(dses_context_reserve(context, dses_context_peak(context)), DSES_OK);
    ck_assert(same_result(must_register(context, &pair, NULL), expected));
    struct shape large = patch_of(&pair.scan, 1, 400000);
    dses_cloud source = shape_cloud(&large);
    long before = allocations;
    dses_status status = dses_register(context, &source, &pair.target, NULL, &result);
    ck_assert(allocations == before && status == DSES_ERROR_MEMORY);
    ck_assert(strstr(dses_context_error(context), "reserved") &&
              same_result(result, fresh_result()));
    ck_assert(same_result(must_register(context, &pair, NULL), expected));
    ck_assert_int_eq(dses_context_reserve(context, _i ? SIZE_MAX : 0),
                     _i ? DSES_ERROR_MEMORY : DSES_OK);
    ck_assert_int_eq(dses_register(context, &source, &pair.target, NULL, &result), DSES_OK);
    ck_assert_int_eq(dses_context_reserve(NULL, 1), DSES_ERROR_ARGUMENT);
    shape_free(&large);
    pair_free(&pair);
}
END_TEST

// Every method, on a mesh and on a cloud; two scans; ever farther points, which deepen the tree;
// a frame; an inspection; and a merge.
static void *call_everything(void *unused) {
    const double eye[3] = {0, 0, -5};
    for (int i = 0; i < 7; i++) {
        struct pair pair = pair_make(i < 6 ? 20 : 70, i % 2 ? 0 : 3000);
        dses_params params = i < 6 && i / 2 ? nearby_params(&pair, i / 2) : default_params();
        for (size_t k = 0; k < 600 && (i == 2 || i == 4); k++)
            pair.model.points[3 * k] *= pow(1.05, (double)k);
        params.timeout_ms = 500;
        params.viewpoint = params.target_viewpoint = i == 6 ? eye : NULL;
        params.norm = i == 4 ? 0.7 : NAN;
        must_register(context, &pair, &params);
        pair_free(&pair);
    }
    struct shot *shot = shot_make();
    dses_result result = fresh_result();
    shot_paint(shot);
    shot_find(context, shot, NULL);
    ck_assert_int_eq(dses_register_scene(context, &shot->scene, shot->target, NULL, &result),
                     DSES_OK);
    shot_find_in_two_views(context, shot, NULL);
    dses_symmetries *symmetries = malloc(sizeof *symmetries);
    dses_symmetries_init(symmetries, sizeof *symmetries);
    ck_assert_int_eq(dses_target_symmetries(context, shot->target, NAN, symmetries), DSES_OK);
    ck_assert_int_eq(dses_target_prepare(context, shot->target), DSES_OK);
    free(symmetries);
    shot_free(shot);
    struct inspected *part = inspected_make();
    struct merged_views *views = views_make();
    ck_assert(inspected_run(context, part) == DSES_OK && views_merge(context, views) == DSES_OK);
    inspected_free(part);
    views_free(views);
    return unused;
}

START_TEST(the_stated_stack_is_enough) {
    enum { GUARD = 1 << 20, PAINT = 0xa5 }; // no frame can reach over so wide a guard
    unsigned char *memory = mmap(NULL, GUARD + DSES_STACK_BYTES, PROT_READ | PROT_WRITE,
                                 MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    ck_assert(memory != MAP_FAILED && !mprotect(memory, GUARD, PROT_NONE));
    unsigned char *stack = memset(memory + GUARD, PAINT, DSES_STACK_BYTES);
    pthread_attr_t attributes;
    pthread_t thread;
    pthread_attr_init(&attributes);
    ck_assert_int_eq(pthread_attr_setstack(&attributes, stack, DSES_STACK_BYTES), 0);
    ck_assert(!pthread_create(&thread, &attributes, call_everything, NULL) &&
              !pthread_join(thread, NULL));
    size_t unused = 0;
    while (stack[unused] == PAINT)
        unused++;
    printf("The calls used %zu KiB of stack\n", (DSES_STACK_BYTES - unused) >> 10);
    ck_assert_uint_gt(unused, 0);
    munmap(memory, GUARD + DSES_STACK_BYTES);
}
END_TEST

START_TEST(the_thread_count_keeps_to_the_affinity_mask_and_the_quota) {
    cpu_set_t all, one = {0};
    dses_context *own;
    ck_assert_int_eq(sched_getaffinity(0, sizeof all, &all), 0);
    ck_assert_uint_eq(ds_default_threads(INFINITY), MIN(CPU_COUNT(&all), 8));
    ck_assert(ds_default_threads(0.5) == 1 && ds_default_threads(1.5) == 1);
    CPU_SET(sched_getcpu(), &one);
    ck_assert(!sched_setaffinity(0, sizeof one, &one) && !dses_context_create(&own));
    ck_assert(!sched_setaffinity(0, sizeof all, &all) && own->pool.threads == 1);
    own->cpu_quota = 1;
    ck_assert(!dses_context_set_threads(own, 0) && own->pool.threads == 1);
    dses_context_destroy(own);
}
END_TEST

// Each file is its path from the root, and then its text.
static const struct {
    const char *files[8];
    double cores;
} SYSTEMS[] = {{{"proc/self/cgroup", "0::/\n", "sys/fs/cgroup/cpu.max", "250000 100000\n"}, 2.5},
               {{"proc/self/cgroup", "0::/\n", "sys/fs/cgroup/cpu.max", "max 100000\n"}, INFINITY},
               {{"proc/self/cgroup", "0::/a/b\n", "sys/fs/cgroup/a/b/cpu.max", "400000 100000\n",
                 "sys/fs/cgroup/a/cpu.max", "50000 50000\n"},
                1},
               {{"proc/self/cgroup", "4:cpuset:/x\n3:cpu,cpuacct:/docker/1\n",
                 "sys/fs/cgroup/cpu/cpu.cfs_quota_us", "300000\n",
                 "sys/fs/cgroup/cpu/cpu.cfs_period_us", "100000\n"},
                3},
               {{"proc/self/cgroup", "3:cpu:/\n", "sys/fs/cgroup/cpu/cpu.cfs_quota_us", "-1\n",
                 "sys/fs/cgroup/cpu/cpu.cfs_period_us", "100000\n"},
                INFINITY},
               {{"proc/self/cgroup", "no colons"}, INFINITY},
               {{NULL}, INFINITY}};

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk) {
    (void)status, (void)kind, (void)walk;
    return remove(path);
}

START_TEST(a_control_groups_quota_is_read) {
    char root[] = "/tmp/dses-XXXXXX", path[256];
    ck_assert(mkdtemp(root));
    for (const char *const *file = SYSTEMS[_i].files; *file; file += 2) {
        snprintf(path, sizeof path, "%s/%s", root, file[0]);
        for (char *slash = path + strlen(root); (slash = strchr(slash + 1, '/')); *slash = '/') {
            *slash = 0;
            mkdir(path, 0700);
        }
        FILE *out = fopen(path, "w");
        ck_assert(out && fputs(file[1], out) >= 0 && !fclose(out));
    }
    double cores = ds_cpu_quota(root);
    nftw(root, remove_entry, 8, FTW_DEPTH);
    ck_assert(cores == SYSTEMS[_i].cores);
}
END_TEST

// Indexing so large a source would take far longer than reading it.
START_TEST(a_stop_interrupts_the_indexing_of_a_large_source) {
    struct pair pair = pair_make(20, 2000);
    struct shape scene = {.points = allocate_or_abort(400000, 3 * sizeof(double)), .count = 400000};
    for (size_t i = 0; i < 3 * scene.count; i++)
        scene.points[i] = i % 3 < 2 ? uniform(-1, 1) : 0;
    pair.source = shape_cloud(&scene);
    ck_assert_int_eq(dses_context_set_threads(context, 1 + _i % 2), DSES_OK);
    dses_params params = default_params();
    params.timeout_ms = 6.0 * (_i >> 1);
    dses_result result = must_register(context, &pair, &params);
    ck_assert(result.stopped == DSES_STOP_DEADLINE && result.verdict == DSES_VERDICT_AMBIGUOUS);
    ck_assert(_i > 1 || strstr(result.explanation, "before it had a pose"));
    pair.source = shape_cloud(&pair.scan);
    ck_assert_int_eq(must_register(context, &pair, NULL).stopped, DSES_STOP_FINISHED);
    shape_free(&scene);
    pair_free(&pair);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_stop_interrupts_the_indexing_of_a_large_source, 0, 10);
    tcase_add_loop_test(tests, the_floating_point_mode_changes_nothing_and_is_kept, 0, 3);
    tcase_add_loop_test(tests, a_warm_loop_allocates_nothing_as_the_extent_varies, 0, 2);
    tcase_add_loop_test(tests, a_reserved_context_never_allocates_even_with_a_cold_target, 0, 2);
    tcase_add_loop_test(tests, the_peak_is_enough_to_reserve_and_too_little_is_refused, 0, 2);
    tcase_add_test(tests, the_thread_count_keeps_to_the_affinity_mask_and_the_quota);
    tcase_add_loop_test(tests, a_control_groups_quota_is_read, 0, COUNT_OF(SYSTEMS));
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
    (void)the_stated_stack_is_enough;
    puts("SKIPPED: the stack test, as sanitizers need a larger stack");
#else
    tcase_add_test(tests, the_stated_stack_is_enough);
#endif
}
