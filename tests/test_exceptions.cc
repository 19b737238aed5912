// An exception from the progress callback comes out of the call, while helpers are at work.
#include <array>
#include <chrono>
#include <cstdio>
#include <thread>

#include "shapes.h"

namespace {

struct Impatient {};

__attribute__((noinline)) void overwrite_stack() {
    std::array<volatile char, 100000> bytes;
    for (volatile char &byte : bytes)
        byte = 0x55;
}

bool throws(dses_context *context, const dses_cloud &cloud, int32_t method) {
    dses_params params;
    dses_result result;
    dses_params_init(&params, sizeof params);
    dses_result_init(&result, sizeof result);
    params.method = method;
    params.rotation_step = 0.1;
    params.translation_step = 0.01;
    params.timeout_ms = 10000;
    params.progress = [](void *, double) -> int32_t { throw Impatient{}; };
    try {
        dses_register(context, &cloud, &cloud, &params, &result);
    } catch (const Impatient &) {
        return true;
    }
    return false;
}

} // namespace

int main() {
    uint64_t random = 1;
    shape part = shape_make("bracket", 0, 24), points = shape_sample(&part, 1000, 0, &random);
    int caught = 0;
    const int rounds = 6;
    for (int round = 0; round < rounds; round++) {
        dses_context *context = nullptr;
        dses_context_create(&context);
        dses_context_set_engine(context, DSES_ENGINE_CPU, 0);
        dses_context_set_threads(context, 1 + round);
        caught += throws(context, shape_cloud(&points), DSES_METHOD_GRID + round % 2);
        overwrite_stack();
        std::this_thread::sleep_for(std::chrono::milliseconds(20));
        dses_context_destroy(context);
    }
    shape_free(&points);
    shape_free(&part);
    std::printf("%d of %d exceptions came out\n", caught, rounds);
    return caught != rounds;
}
