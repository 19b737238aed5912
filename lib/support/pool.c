// The loops of one registration last tens of microseconds, less than waking a thread takes. So
// helpers spin for a while between loops, and the caller never waits for one that has no task.
#include "support/pool.h"

#include <pthread.h>
#include <sched.h>
#include <setjmp.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <unistd.h>

#include "support/clock.h"
#include "support/common.h"

enum { SPINS_PER_YIELD = 256 };    // yielding keeps an oversubscribed machine moving
static const double SPIN_MS = 0.5; // longer than the serial stretches between loops

struct helper {
    pthread_t thread;
    jmp_buf *dismissal; // leaves a task whose loop will never go on
};

struct crew {
    pool_task task;
    void *argument;
    _Atomic size_t back;       // helpers take tasks from this end
    _Atomic int64_t unclaimed; // counts down, so a late helper can only claim from the current loop
    _Atomic size_t unfinished;
    _Atomic unsigned sleepers, last_worker;
    _Atomic unsigned working; // helpers that may be touching the loop's memory
    _Atomic bool quit, paused;
    pthread_mutex_t lock;
    pthread_cond_t wake;
    pid_t process;
    unsigned helper_count;
    struct helper helpers[];
};

// Leaves the core to its other hardware thread, which may be the one with work.
static void relax(void) {
#if defined(__x86_64__)
    __builtin_ia32_pause();
#elif defined(__aarch64__)
    __asm__ volatile("yield");
#endif
}

static bool called_for(struct crew *crew) {
    return atomic_load(&crew->unclaimed) > 0 || atomic_load(&crew->quit);
}

static bool resumed(struct crew *crew) {
    return !atomic_load(&crew->paused) || atomic_load(&crew->quit);
}

static void wait_until(struct crew *crew, bool (*holds)(struct crew *)) {
    for (double until = now_ms() + SPIN_MS; now_ms() < until; sched_yield())
        for (int spin = 0; spin < SPINS_PER_YIELD; spin++, relax())
            if (holds(crew))
                return;
    pthread_mutex_lock(&crew->lock);
    atomic_fetch_add(&crew->sleepers, 1);
    while (!holds(crew))
        pthread_cond_wait(&crew->wake, &crew->lock);
    atomic_fetch_sub(&crew->sleepers, 1);
    pthread_mutex_unlock(&crew->lock);
}

static void spin_once(unsigned spin) {
    relax();
    if (spin % SPINS_PER_YIELD == 0)
        sched_yield();
}

static void heed_pause(struct crew *crew, unsigned worker) {
    while (atomic_load(&crew->paused)) {
        atomic_fetch_sub(&crew->working, 1);
        wait_until(crew, resumed);
        if (atomic_load(&crew->quit))
            longjmp(*crew->helpers[worker - 1].dismissal, 1);
        atomic_fetch_add(&crew->working, 1);
    }
}

// The caller works up from the front and helpers down from the back. So loops over the same items
// mostly give each to the same core, whose cache has it.
static void take_tasks(struct crew *crew, unsigned worker) {
    size_t done = 0;
    atomic_fetch_add(&crew->working, 1);
    for (; heed_pause(crew, worker), atomic_fetch_sub(&crew->unclaimed, 1) > 0; done++)
        crew->task(crew->argument, atomic_fetch_sub(&crew->back, 1) - 1, worker);
    atomic_fetch_sub(&crew->working, 1);
    if (done)
        atomic_fetch_sub(&crew->unfinished, done);
}

static void serve(struct crew *crew, unsigned worker) {
    while (!atomic_load(&crew->quit)) {
        take_tasks(crew, worker);
        wait_until(crew, called_for);
    }
}

static void *help(void *argument) {
    struct crew *crew = argument;
    unsigned worker = atomic_fetch_add(&crew->last_worker, 1) + 1;
    jmp_buf dismissal;
    crew->helpers[worker - 1].dismissal = &dismissal;
    if (!setjmp(dismissal))
        serve(crew, worker);
    crew->helpers[worker - 1].dismissal = NULL;
    return NULL;
}

static void wake_all(struct crew *crew) {
    pthread_mutex_lock(&crew->lock);
    pthread_cond_broadcast(&crew->wake);
    pthread_mutex_unlock(&crew->lock);
}

static struct crew *start_crew(unsigned helpers) {
    struct crew *crew = calloc(1, sizeof *crew + helpers * sizeof *crew->helpers);
    if (!crew)
        return NULL;
    crew->lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    crew->wake = (pthread_cond_t)PTHREAD_COND_INITIALIZER;
    crew->process = getpid();
    // Signals belong to the application's threads.
    sigset_t all, previous;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &previous);
    while (crew->helper_count < helpers &&
           pthread_create(&crew->helpers[crew->helper_count].thread, NULL, help, crew) == 0)
        crew->helper_count++;
    pthread_sigmask(SIG_SETMASK, &previous, NULL);
    return crew;
}

void ds_pool_stop(struct pool *pool) {
    struct crew *crew = pool->crew;
    // The child of a fork has no helpers, and must not touch their lock.
    if (crew && crew->process == getpid()) {
        atomic_store(&crew->quit, true);
        wake_all(crew);
        for (unsigned i = 0; i < crew->helper_count; i++)
            pthread_join(crew->helpers[i].thread, NULL);
    }
    free(crew);
    pool->crew = NULL;
    pool->busy = false;
}

static struct crew *ready_crew(struct pool *pool) {
    if (pool->crew && pool->crew->process != getpid())
        ds_pool_stop(pool);
    if (!pool->crew)
        pool->crew = start_crew(pool->threads - 1);
    return pool->crew;
}

bool ds_pool_start(struct pool *pool) {
    return pool->threads == 1 || ready_crew(pool);
}

void ds_pool_pause(struct pool *pool) {
    if (!pool->busy)
        return;
    atomic_store(&pool->crew->paused, true);
    for (unsigned spin = 1; atomic_load(&pool->crew->working); spin++)
        spin_once(spin);
}

void ds_pool_resume(struct pool *pool) {
    if (!pool->busy)
        return;
    atomic_store(&pool->crew->paused, false);
    if (atomic_load(&pool->crew->sleepers))
        wake_all(pool->crew);
}

void ds_pool_heed(struct pool *pool, unsigned worker) {
    heed_pause(pool->crew, worker);
}

static bool is_interrupted(const struct pool *pool) {
    return pool->interrupt && pool->interrupt->is_due(pool->interrupt->argument);
}

// The caller's part of a loop. Returns whether it was interrupted.
static bool lead_tasks(const struct pool *pool, struct crew *crew) {
    size_t done = 0;
    bool interrupted = false;
    for (; atomic_fetch_sub(&crew->unclaimed, 1) > 0; done++) {
        interrupted = interrupted || is_interrupted(pool);
        if (!interrupted)
            crew->task(crew->argument, done, 0);
    }
    atomic_fetch_sub(&crew->unfinished, done);
    for (unsigned spin = 1; atomic_load(&crew->unfinished); spin++)
        spin_once(spin);
    return interrupted;
}

void ds_pool_run(struct pool *pool, size_t count, pool_task task, void *argument) {
    struct crew *crew = pool->threads > 1 && count > 1 && !pool->busy ? ready_crew(pool) : NULL;
    if (!crew) {
        for (size_t i = 0; i < count; i++) {
            if (!pool->busy && is_interrupted(pool))
                ds_arena_fail(pool->interrupt->arena);
            task(argument, i, 0);
        }
        return;
    }
    pool->busy = true;
    crew->task = task;
    crew->argument = argument;
    atomic_store(&crew->back, count);
    atomic_store(&crew->unfinished, count);
    atomic_store(&crew->unclaimed, (int64_t)count);
    if (atomic_load(&crew->sleepers))
        wake_all(crew);
    bool interrupted = lead_tasks(pool, crew);
    pool->busy = false;
    if (interrupted)
        ds_arena_fail(pool->interrupt->arena);
}

struct spans {
    pool_span span;
    void *argument;
    size_t count, grain;
};

static void span_task(void *argument, size_t task, unsigned worker) {
    (void)worker;
    const struct spans *s = argument;
    s->span(s->argument, task * s->grain, MIN((task + 1) * s->grain, s->count));
}

void ds_pool_for(struct pool *pool, size_t count, size_t grain, pool_span span, void *argument) {
    ds_pool_run(pool, divide_up(count, grain), span_task,
                &(struct spans){span, argument, count, grain});
}
