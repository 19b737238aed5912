library_args = ['-DDSES_VERSION_TEXT="@0@"'.format(meson.project_version()), '-fno-semantic-interposition']

isa_flags = {'portable': []}
if host_machine.cpu_family() == 'x86_64'
  avx2_flags = ['-mavx2', '-mbmi', '-mpopcnt']
  isa_flags += {
    'avx2': avx2_flags,
    'avx512': avx2_flags + ['-mavx512f', '-mavx512vl', '-mavx512dq', '-mavx512bw'],
  }
elif host_machine.cpu_family() == 'aarch64'
  isa_flags += {'neon': []}
endif

kernel_objects = []
foreach isa, flags : isa_flags
  kernels = static_library('kernels_' + isa, 'engine/cpu/kernels.c', pic: true,
                           c_args: flags + ['-DISA=' + isa, '-DISA_' + isa],
                           include_directories: private_include)
  kernel_objects += kernels.extract_all_objects(recursive: false)
endforeach

core = static_library('core', files(
    'api/arguments.c', 'api/context.c', 'api/register.c',
    'search/answer.c', 'search/cascade.c', 'search/color.c', 'search/evidence.c',
    'search/exhaustive.c', 'search/finals.c', 'search/fit.c', 'search/halving.c', 'search/job.c',
    'search/lattice.c', 'search/model.c', 'search/probe.c', 'search/propose.c', 'search/refine.c',
    'search/region.c', 'search/rung.c', 'search/score.c', 'search/search.c', 'search/slack.c',
    'search/surface.c', 'search/sweep.c', 'search/verdict.c',
    'engine/choice.c', 'engine/election.c', 'engine/host.c', 'engine/self_check.c',
    'engine/cpu/cpu.c', 'engine/cpu/dispatch.c', 'engine/reference/reference.c',
    'geometry/cloud.c', 'geometry/field.c', 'geometry/matrix.c', 'geometry/mesh.c',
    'geometry/plane.c', 'geometry/pose.c', 'geometry/rotation_set.c', 'geometry/tree.c',
    'support/arena.c', 'support/described.c', 'support/order.c', 'support/pool.c',
    'support/watch.c'),
  pic: true, c_args: library_args, include_directories: private_include)
# Everything but the GPU engine, which the tests replace with its emulation.
core_objects = kernel_objects + core.extract_all_objects(recursive: false)

libdses = both_libraries('dses', 'engine/no_gpu.c', objects: core_objects, include_directories: private_include,
  dependencies: [math_dep, threads_dep], version: meson.project_version(), soversion: soversion)
dses_dep = declare_dependency(link_with: libdses, include_directories: public_include)
