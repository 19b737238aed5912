// Saved models: the same bits, damage, and sections that another release wrote.
#include <stdlib.h>

#include "support.h"
#include "support/checksum.h"
#include "support/saved_file.h"

enum { HEADER_SIZE = 32, SECTION_HEADER_SIZE = 16, CHECKSUM_SIZE = 8 };
static const char *const DERIVED[] = {"VIEW", "EDGE", "CBOX", "SYMM", "TMPL", "TINT"};

struct saved {
    struct shot *shot;
    uint8_t *bytes;
    size_t size;
    dses_instance expected[2];
};

static struct saved saved_make(void) {
    struct saved s = {.shot = shot_make()};
    shot_paint(s.shot);
    ck_assert_int_eq(shot_find(context, s.shot, NULL).count, 2);
    memcpy(s.expected, s.shot->instances, sizeof s.expected);
    ck_assert_int_eq(dses_target_save(context, s.shot->target, 0, NULL, 0, &s.size), DSES_OK);
    s.bytes = malloc(s.size + 1);
    ck_assert_int_eq(
        dses_target_save(context, s.shot->target, DSES_UNIT_METRE, s.bytes, s.size, &s.size),
        DSES_OK);
    return s;
}

static void saved_free(struct saved *s) {
    shot_free(s->shot);
    free(s->bytes);
}

static void seal(struct saved *s) {
    uint64_t sum = ds_checksum(s->bytes, s->size - CHECKSUM_SIZE);
    memcpy(s->bytes + s->size - CHECKSUM_SIZE, &sum, sizeof sum);
}

// Returns the header of a section, and its size.
static uint8_t *section_of(const struct saved *s, const char *tag, uint64_t *size) {
    for (uint8_t *at = s->bytes + HEADER_SIZE;;
         at +=
         SECTION_HEADER_SIZE + (*size + SAVED_ALIGNMENT - 1) / SAVED_ALIGNMENT * SAVED_ALIGNMENT) {
        ck_assert(at + SECTION_HEADER_SIZE < s->bytes + s->size);
        memcpy(size, at + 8, sizeof *size);
        if (memcmp(at, tag, 4) == 0)
            return at;
    }
}

static dses_status reload(struct saved *s) {
    dses_target_destroy(s->shot->target);
    s->shot->target = NULL;
    return dses_target_load(context, s->bytes, s->size, &s->shot->target, NULL);
}

static void expect_same_bits(struct saved *s) {
    ck_assert_int_eq(shot_find(context, s->shot, NULL).count, 2);
    ck_assert_mem_eq(s->shot->instances, s->expected, sizeof s->expected);
}

// The values are published with xxHash and its Python binding.
START_TEST(the_checksum_is_xxh64) {
    static const char TEXT[] = "Nobody inspects the spammish repetition";
    ck_assert_uint_eq(ds_checksum("", 0), 0xef46db3751d8e999);
    ck_assert_uint_eq(ds_checksum("abc", 3), 0x44bc2cf5ad770999);
    ck_assert_uint_eq(ds_checksum(TEXT, strlen(TEXT)), 0xfbcea83c8a378bf1);
}
END_TEST

START_TEST(a_loaded_model_does_not_depend_on_its_bytes) {
    struct saved s = saved_make();
    ck_assert_int_eq(reload(&s), DSES_OK);
    memset(s.bytes, 0, s.size);
    expect_same_bits(&s);
    size_t size;
    ck_assert_int_eq(dses_target_save(context, s.shot->target, 0, s.bytes, s.size - 1, &size),
                     DSES_ERROR_ARGUMENT);
    saved_free(&s);
}
END_TEST

START_TEST(borrowed_bytes_need_no_alignment) {
    struct saved s = saved_make();
    int32_t unit = 0;
    memmove(s.bytes + _i, s.bytes, s.size);
    dses_target_destroy(s.shot->target);
    ck_assert_int_eq(dses_target_borrow(context, s.bytes + _i, s.size, &s.shot->target, &unit),
                     DSES_OK);
    ck_assert_int_eq(unit, DSES_UNIT_METRE);
    expect_same_bits(&s);
    saved_free(&s);
}
END_TEST

START_TEST(damage_is_refused) {
    struct saved s = saved_make();
    const size_t whole = s.size;
    for (size_t i = 0; i < 120; i++) {
        size_t at = i < 60 ? i : (size_t)uniform(0, (double)whole);
        s.bytes[at] ^= 1 << i % 8;
        ck_assert_int_eq(reload(&s), DSES_ERROR_FORMAT);
        s.bytes[at] ^= 1 << i % 8;
        s.size = at;
        ck_assert_int_eq(reload(&s), DSES_ERROR_FORMAT);
        s.size = whole;
    }
    uint64_t size;
    memset(section_of(&s, "TRIS", &size) + SECTION_HEADER_SIZE, 0x7f, 4);
    seal(&s);
    ck_assert_int_eq(reload(&s), DSES_ERROR_FORMAT);
    ck_assert_ptr_null(s.shot->target);
    saved_free(&s);
}
END_TEST

// Each bit of `_i` marks every other section as another release's, and fills it with other bytes.
START_TEST(stale_sections_are_built_again) {
    struct saved s = saved_make();
    for (size_t i = 0; i < COUNT_OF(DERIVED); i++) {
        uint64_t size;
        uint8_t *header = section_of(&s, DERIVED[i], &size);
        if (_i >> i % 2 & 1) {
            header[5]++;
            memset(header + SECTION_HEADER_SIZE, 1, size);
        }
    }
    seal(&s);
    ck_assert_int_eq(reload(&s), DSES_OK);
    expect_same_bits(&s);
    saved_free(&s);
}
END_TEST

// A checksum guards against accidents only. The sanitizers watch this test.
START_TEST(wild_sections_with_a_right_checksum_do_no_harm) {
    struct saved s = saved_make();
    uint8_t *whole = memcpy(malloc(s.size), s.bytes, s.size);
    for (size_t round = 0; round < 3 * COUNT_OF(DERIVED); round++) {
        uint64_t size;
        memcpy(s.bytes, whole, s.size);
        uint8_t *first = section_of(&s, DERIVED[round / 3], &size) + SECTION_HEADER_SIZE;
        for (size_t i = 0; i < 1 + round % 3 * 6; i++)
            first[(size_t)uniform(0, (double)size)] = (uint8_t)uniform(0, 256);
        seal(&s);
        ck_assert_int_eq(reload(&s), DSES_OK);
        shot_find(context, s.shot, NULL);
    }
    free(whole);
    saved_free(&s);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, the_checksum_is_xxh64);
    tcase_add_test(tests, a_loaded_model_does_not_depend_on_its_bytes);
    tcase_add_loop_test(tests, borrowed_bytes_need_no_alignment, 0, 2);
    tcase_add_test(tests, damage_is_refused);
    tcase_add_loop_test(tests, stale_sections_are_built_again, 1, 4);
    tcase_add_test(tests, wild_sections_with_a_right_checksum_do_no_harm);
}
