// Stack-like memory that is kept between calls, so that a warm context allocates nothing.
//
// An arena owns everything taken from it. Running out of memory therefore needs no clean-up on the
// way out: it jumps straight back to ds_arena_guard(). Only the calling thread allocates.
#ifndef DSES_SUPPORT_ARENA_H
#define DSES_SUPPORT_ARENA_H

#include <setjmp.h>
#include <stdbool.h>
#include <stddef.h>

struct arena_mark {
    struct arena_chunk *chunk;
    size_t used, taken; // of that chunk, and in all
};

// All zeros is an empty arena.
struct arena {
    struct arena_chunk *first;
    struct arena_mark top;
    size_t reserved; // bytes in all chunks
    size_t peak;     // the most that was ever taken at once
    size_t headroom; // the least that a chunk holds; untouched pages cost nothing
    bool fixed;      // it has one chunk, and runs out rather than take another
    jmp_buf *escape;
    bool huge_pages; // spares a first call its hundreds of page faults, for a few more megabytes
};

// Returns uninitialised memory aligned to a cache line. Never returns NULL.
void *ds_arena_take(struct arena *arena, size_t count, size_t size);
#define ARENA_NEW(arena, type, count) ((type *)ds_arena_take(arena, count, sizeof(type)))

// From now on it grows by at least `bytes`; and the first time, it does so at once.
void ds_arena_expect(struct arena *arena, size_t bytes);

// Replaces its memory by `bytes`, all paged in, and fixes it. Runs out like ds_arena_take().
void ds_arena_fix(struct arena *arena, size_t bytes);

// Gives back everything taken since `arena->top` was `mark`.
void ds_arena_rewind(struct arena *arena, struct arena_mark mark);
void ds_arena_reset(struct arena *arena);
void ds_arena_free(struct arena *arena);

// Runs `work`, which may take from both arenas. Returns false if memory ran out. Guards may nest.
bool ds_arena_guard(struct arena *a, struct arena *b, void (*work)(void *), void *argument);

// Passes a failure on to the guard that encloses `arena`.
__attribute__((noreturn)) void ds_arena_fail(struct arena *arena);

#endif
