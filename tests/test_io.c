// The readers under stress: every fixture whole, cut at every length, and short of memory.
// tests/python/test_files.py covers the forms that each format takes.
#include <locale.h>
#include <lzf.h>
#include <pthread.h>
#include <stdlib.h>

#include <dses/io.h>

#include "io/text.h"
#include "support.h"

// Every fixture holds these three points.
static const float POINTS[9] = {0.5f, 1, 2, 3, -4.25f, 5, 6, 7, 8};
#define ROWS "0.5 1 2\n3 -4.25 5\n6 7 8\n"
#define PLY(format)                                                                                \
    "ply\nformat " format                                                                          \
    " 1.0\nelement vertex 3\nproperty float x\nproperty float y\nproperty float z\n"               \
    "element face 1\nproperty list uchar uchar vertex_indices\nend_header\n"
#define PCD(data)                                                                                  \
    "VERSION .7\nFIELDS x y z\nSIZE 4 4 4\nTYPE F F F\nWIDTH 3\nHEIGHT 1\nPOINTS 3\nDATA " data "\n"

static const char *const NAMES[] = {
    "text.ply", "binary.ply", "text.pcd", "binary.pcd", "packed.pcd", "text.stl", "binary.stl",
    "a.obj",    "a.off",      "a.npy",    "a.bin",      "a.csv",      "a.pts",    "utf16.txt"};

struct fixture {
    char bytes[512];
    size_t size;
};

static void put(struct fixture *f, const void *bytes, size_t size) {
    memcpy(f->bytes + f->size, bytes, size);
    f->size += size;
}
#define PUT_TEXT(f, text) put(f, text, sizeof(text) - 1)

static void put_compressed(struct fixture *f) {
    float by_axis[9];
    char packed[64];
    for (size_t i = 0; i < 9; i++)
        by_axis[i % 3 * 3 + i / 3] = POINTS[i];
    uint32_t sizes[2] = {lzf_compress(by_axis, sizeof by_axis, packed, sizeof packed),
                         sizeof by_axis};
    put(f, sizes, sizeof sizes);
    put(f, packed, sizes[0]);
}

static struct fixture fixture_of(int index) {
    static const char *const TEXTS[] = {
        PLY("ascii") ROWS "3 0 1 2\n",
        PLY("binary_little_endian"),
        PCD("ascii") ROWS,
        PCD("binary"),
        PCD("binary_compressed"),
        "solid a\nfacet normal 0 0 1\nouter loop\nvertex 0.5 1 2\nvertex 3 -4.25 5\nvertex 6 7 "
        "8\nendloop\nendfacet\nendsolid\n",
        "solid, but binary",
        "v 0.5 1 2\nv 3 -4.25 5\nv 6 7 8\nf 1/1 2//2 -1\n",
        "OFF3 1 0\n" ROWS "3 0 1 2\n",
        "",
        "",
        "A title\r\nZ;\"x [m]\";y\r\n2;0,5;1\r\n5;3;-4,25\r\n8;6;7\r\n",
        "3\n" ROWS,
        "\xff\xfe"};
    struct fixture f = {0};
    put(&f, TEXTS[index], strlen(TEXTS[index]));
    const char *name = NAMES[index];
    if (strcmp(name, "binary.stl") == 0) {
        f.bytes[80] = 1;
        f.size = 96;
    } else if (strcmp(name, "a.npy") == 0) {
        PUT_TEXT(
            &f, "\x93NUMPY\1\0\x3c\0{'descr': '<f4', 'fortran_order': False, 'shape': (3, 3), }\n");
    } else if (strcmp(name, "packed.pcd") == 0) {
        put_compressed(&f);
    }
    if (strncmp(name, "binary", 6) == 0 || strcmp(name, "a.npy") == 0)
        put(&f, POINTS, sizeof POINTS);
    if (strcmp(name, "binary.ply") == 0)
        PUT_TEXT(&f, "\3\0\1\2");
    f.size += strcmp(name, "binary.stl") == 0 ? 2 : 0;
    for (size_t i = 0; strcmp(name, "a.bin") == 0 && i < 3; i++, f.size += sizeof(float))
        put(&f, POINTS + 3 * i, 3 * sizeof(float));
    for (const char *c = ROWS; strcmp(name, "utf16.txt") == 0 && *c; c++, f.size++)
        put(&f, c, 1);
    return f;
}

static void expect_the_points(dses_file *file) {
    dses_cloud cloud;
    ck_assert_int_eq(dses_file_cloud(file, &cloud, sizeof cloud), DSES_OK);
    ck_assert_int_eq(cloud.count, 3);
    for (size_t i = 0; i < 9; i++)
        ck_assert_double_eq(((const double *)cloud.points)[i], POINTS[i]);
    ck_assert_str_eq(dses_file_warning(file), "");
    dses_file_destroy(file);
}

START_TEST(a_fixture_cut_at_any_length_is_refused_or_read_in_part) {
    struct fixture f = fixture_of(_i);
    bool declares_its_size = !strstr("text.stl a.obj a.bin a.csv a.pts utf16.txt", NAMES[_i]);
    for (size_t size = 0; size <= f.size; size++) {
        char message[300],
            *exact = memcpy(malloc(size + !size), f.bytes, size); // so that an overread shows
        dses_file *file = NULL;
        dses_status status =
            dses_file_parse(exact, size, NAMES[_i], &file, message, sizeof message);
        free(exact);
        if (status != DSES_OK)
            ck_assert_msg(size < f.size && status == DSES_ERROR_FORMAT && !file &&
                              strstr(message, NAMES[_i]),
                          "%s", message);
        else if (size == f.size || declares_its_size)
            expect_the_points(file);
        else
            dses_file_destroy(file);
    }
}
END_TEST

START_TEST(each_allocation_of_a_reader_may_fail) {
    struct fixture f = fixture_of(_i);
    dses_file *file = NULL;
    for (long failing = 1; !file; failing++) {
        allocations = 0;
        failing_allocation = failing;
        dses_status status = dses_file_parse(f.bytes, f.size, NAMES[_i], &file, NULL, 0);
        bool reached = allocations >= failing;
        failing_allocation = 0;
        ck_assert_int_eq(status, reached ? DSES_ERROR_MEMORY : DSES_OK);
    }
    expect_the_points(file);
}
END_TEST

START_TEST(numbers_round_exactly_as_strtod_rounds_them) {
    for (int trial = 0; trial < 3000; trial++) {
        char text[400];
        double value = uniform(-1, 1) * pow(10, trial % 2 ? pick(-8, 8) : pick(-320, 308)),
               parsed = 0;
        int length = snprintf(text, sizeof text, trial % 3 ? "%.*e" : "%.*f", pick(0, 25), value);
        ck_assert_msg(ds_parse_number((struct span){text, text + length}, &parsed) &&
                          parsed == strtod(text, NULL),
                      "%s", text);
    }
}
END_TEST

START_TEST(a_locale_with_decimal_commas_changes_nothing) {
    static const char text[] = "0.5 1 2.00000000000000000000001\n3 -4.25 5\n6 7 8\n";
    dses_file *file = NULL;
    ck_assert_ptr_nonnull(setlocale(LC_ALL, "de_DE.UTF-8"));
    dses_file_parse(text, sizeof text - 1, "a.xyz", &file, NULL, 0);
    setlocale(LC_ALL, "C");
    expect_the_points(file);
}
END_TEST

START_TEST(null_arguments_are_refused) {
    dses_file *file = NULL;
    dses_cloud cloud;
    ck_assert_int_eq(dses_file_read(NULL, &file, NULL, 0), DSES_ERROR_ARGUMENT);
    ck_assert_int_eq(dses_file_parse(NULL, 5, "a", &file, NULL, 0), DSES_ERROR_ARGUMENT);
    ck_assert_int_eq(dses_file_cloud(NULL, &cloud, sizeof cloud), DSES_ERROR_ARGUMENT);
    ck_assert_int_eq(dses_file_parse("1 2 3", 5, "a", &file, NULL, 0), DSES_OK);
    ck_assert_int_eq(dses_file_convert(file, DSES_UNIT_METRE), DSES_ERROR_ARGUMENT); // it has none
    dses_file_destroy(file);
    ck_assert_int_eq(dses_pose_read("a", NULL, NULL, 0), DSES_ERROR_ARGUMENT);
    ck_assert_int_eq(dses_ply_write("a", NULL, NULL, NULL, 0), DSES_ERROR_ARGUMENT);
}
END_TEST

START_TEST(messages_are_cleared_or_cut_and_null_handles_are_harmless) {
    char message[12] = "untouched";
    dses_file *file = NULL;
    ck_assert_int_eq(dses_file_parse("1 2 3\n", 6, "a.xyz", &file, message, 4), DSES_OK);
    ck_assert_str_eq(message, "");
    dses_file_destroy(file);
    ck_assert_int_eq(dses_file_parse("ply\n", 4, "named.ply", &file, message, 6),
                     DSES_ERROR_FORMAT);
    ck_assert(!strcmp(message, "named") && !strcmp(message + 6, "hed"));
    ck_assert_int_eq(dses_file_read("/no/such/file", &file, NULL, 0), DSES_ERROR_FILE);
    dses_file_destroy(NULL);
    dses_frame_destroy(NULL);
}
END_TEST

// Five corners make three triangles, two of which use the one that is not finite. Rounding up would
// change the first number.
static void *read_a_fan(void *sound) {
    static const char TEXT[] = "v 0.3 0 0\nv 1 0 0\nv 1 1 0\nv nan 0 0\nv 0 1 0\nf 1 2 3 4 5\n";
    dses_file *file = NULL;
    dses_cloud cloud;
    fesetround(FE_UPWARD);
    bool read = !dses_file_parse(TEXT, sizeof TEXT - 1, "a.obj", &file, NULL, 0) &&
                !dses_file_cloud(file, &cloud, sizeof cloud);
    *(bool *)sound = read && fegetround() == FE_UPWARD && *(const double *)cloud.points == 0.3 &&
                     cloud.count == 4 && cloud.triangle_count == 1 && cloud.triangles[2] == 2 &&
                     cloud.scalar == DSES_FLOAT64 && dses_file_dropped(file) == 1;
    dses_file_destroy(file);
    return NULL;
}

START_TEST(any_thread_reads_alike_in_any_rounding_mode) {
    pthread_t threads[4];
    bool sound[COUNT_OF(threads)];
    for (size_t i = 0; i < COUNT_OF(threads); i++)
        ck_assert_int_eq(pthread_create(&threads[i], NULL, read_a_fan, &sound[i]), 0);
    for (size_t i = 0; i < COUNT_OF(threads); i++)
        ck_assert(!pthread_join(threads[i], NULL) && sound[i]);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, messages_are_cleared_or_cut_and_null_handles_are_harmless);
    tcase_add_test(tests, any_thread_reads_alike_in_any_rounding_mode);
    tcase_add_loop_test(tests, a_fixture_cut_at_any_length_is_refused_or_read_in_part, 0,
                        COUNT_OF(NAMES));
    tcase_add_loop_test(tests, each_allocation_of_a_reader_may_fail, 0, COUNT_OF(NAMES));
    tcase_add_test(tests, numbers_round_exactly_as_strtod_rounds_them);
    tcase_add_test(tests, null_arguments_are_refused);
    if (setlocale(LC_ALL, "de_DE.UTF-8") && setlocale(LC_ALL, "C"))
        tcase_add_test(tests, a_locale_with_decimal_commas_changes_nothing);
    else
        puts("SKIPPED: the locale test, as de_DE.UTF-8 is not installed");
}
