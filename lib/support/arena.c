#include "support/arena.h"

#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>

#include "support/common.h"
#include "support/sanitizer.h"

enum {
    ALIGNMENT = 64, // a cache line, and the widest vector
    HUGE_PAGE = 2u << 20,
    MIN_CHUNK = 1u << 20, // holds the small arrays of a whole call; untouched pages cost nothing
};

struct arena_chunk {
    struct arena_chunk *next;
    unsigned char *bytes;
    size_t size;
};

static struct arena_chunk *new_chunk(struct arena *arena, size_t bytes) {
    size_t alignment = arena->huge_pages ? HUGE_PAGE : ALIGNMENT;
    size_t size = (bytes + alignment - 1) & ~(alignment - 1);
    struct arena_chunk *chunk = malloc(sizeof *chunk + alignment + size);
    if (!chunk)
        ds_arena_fail(arena);
    unsigned char *start = (unsigned char *)(chunk + 1);
    *chunk = (struct arena_chunk){NULL, start + (-(uintptr_t)start & (alignment - 1)), size};
#ifdef MADV_HUGEPAGE
    if (arena->huge_pages)
        madvise(chunk->bytes, size, MADV_HUGEPAGE); // only advice: a refusal changes nothing
#endif
    POISON_MEMORY(chunk->bytes, size);
    arena->reserved += size;
    return chunk;
}

void *ds_arena_take(struct arena *arena, size_t count, size_t size) {
    if (count > SIZE_MAX / 4 / size)
        ds_arena_fail(arena);
    size_t bytes = (count * size + RED_ZONE + ALIGNMENT - 1) & ~(size_t)(ALIGNMENT - 1);
    struct arena_mark top = arena->top;
    while (!top.chunk || top.chunk->size - top.used < bytes) {
        struct arena_chunk **link = top.chunk ? &top.chunk->next : &arena->first;
        if (!*link && arena->fixed)
            ds_arena_fail(arena);
        if (!*link) // a quarter to spare lets the next, slightly larger, frame reuse the chunk
            *link = new_chunk(arena, MAX(bytes + bytes / 4 + MIN_CHUNK, arena->headroom));
        top = (struct arena_mark){*link, 0, top.taken};
    }
    void *memory = top.chunk->bytes + top.used;
    arena->top = (struct arena_mark){top.chunk, top.used + bytes, top.taken + bytes};
    arena->peak = MAX(arena->peak, arena->top.taken);
    UNPOISON_MEMORY(memory, count * size);
    return memory;
}

void ds_arena_rewind(struct arena *arena, struct arena_mark mark) {
#ifdef __SANITIZE_ADDRESS__
    struct arena_chunk *chunk = mark.chunk ? mark.chunk : arena->first;
    for (size_t from = mark.used; chunk; chunk = chunk->next, from = 0)
        POISON_MEMORY(chunk->bytes + from, chunk->size - from);
#endif
    arena->top = mark;
}

void ds_arena_reset(struct arena *arena) {
    ds_arena_rewind(arena, (struct arena_mark){0});
}

void ds_arena_free(struct arena *arena) {
    while (arena->first) {
        struct arena_chunk *next = arena->first->next;
        free(arena->first);
        arena->first = next;
    }
    *arena = (struct arena){.peak = arena->peak,
                            .headroom = arena->headroom,
                            .escape = arena->escape,
                            .huge_pages = arena->huge_pages};
}

void ds_arena_expect(struct arena *arena, size_t bytes) {
    if (arena->headroom >= bytes || arena->fixed)
        return;
    struct arena_chunk **link = &arena->first;
    while (*link)
        link = &(*link)->next;
    *link = new_chunk(arena, bytes);
    arena->headroom = bytes;
}

void ds_arena_fix(struct arena *arena, size_t bytes) {
    ds_arena_free(arena);
    if (bytes > SIZE_MAX / 4)
        ds_arena_fail(arena);
    struct arena_chunk *chunk = arena->first = new_chunk(arena, bytes);
    UNPOISON_MEMORY(chunk->bytes, chunk->size);
    memset(chunk->bytes, 0, chunk->size);
    POISON_MEMORY(chunk->bytes, chunk->size);
    arena->fixed = true;
}

static bool run_guarded(jmp_buf *escape, void (*work)(void *), void *argument) {
    if (setjmp(*escape))
        return false;
    work(argument);
    return true;
}

bool ds_arena_guard(struct arena *a, struct arena *b, void (*work)(void *), void *argument) {
    jmp_buf escape, *outer_a = a->escape, *outer_b = b->escape;
    a->escape = b->escape = &escape;
    bool finished = run_guarded(&escape, work, argument);
    a->escape = outer_a;
    b->escape = outer_b;
    return finished;
}

void ds_arena_fail(struct arena *arena) {
    longjmp(*arena->escape, 1);
}
