library_args = ['-DDSES_VERSION_TEXT="@0@"'.format(meson.project_version()), '-fno-semantic-interposition']

# A parent project's debug build would make the search some twenty times slower.
optimized = meson.is_subproject() ? ['optimization=3'] : []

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
                           include_directories: private_include, override_options: optimized)
  kernel_objects += kernels.extract_all_objects(recursive: false)
endforeach

core = static_library('core', files(
    'api/arguments.c', 'api/context.c', 'api/find.c', 'api/register.c', 'api/saved.c',
    'api/scene.c', 'api/symmetries.c', 'api/target.c', 'api/tracks.c', 'api/frame_window.c',
    'api/inspect.c', 'search/inspect.c',
    'api/merge.c', 'search/groups.c', 'search/merge.c', 'search/proposals.c',
    'search/scan_pairs.c', 'search/pose_graph.c', 'search/scan_set.c',
    'search/camera_poses.c', 'search/grouping.c', 'search/identities.c', 'search/steady.c', 'search/track_stage.c',
    'search/claims.c', 'search/clouds.c', 'search/diagnose.c', 'search/exhaustive.c',
    'search/finalists.c', 'search/find.c', 'search/finding.c', 'search/image.c',
    'search/image_stages.c', 'search/instances.c', 'search/job.c', 'search/lattice.c',
    'search/local_search.c', 'search/mirror.c', 'search/occupancy_stage.c', 'search/overlap_stage.c',
    'search/plan.c', 'search/register.c', 'search/register_image.c', 'search/report.c',
    'search/search.c', 'search/shared_points.c', 'search/units.c',
    'judge/competition.c', 'judge/fusion.c', 'judge/labels.c', 'judge/prior.c', 'judge/stacking.c',
    'judge/coverage.c', 'judge/defects.c', 'judge/fixtures.c', 'judge/inspection.c', 'judge/outliers.c',
    'judge/pair_fits.c', 'judge/table.c',
    'judge/compare.c', 'judge/confidence.c', 'judge/evidence.c', 'judge/explanation.c',
    'judge/freedom.c', 'judge/instance.c', 'judge/joining.c', 'judge/motions.c', 'judge/nonplanar.c',
    'judge/ranking.c', 'judge/remainder.c', 'judge/rivals.c', 'judge/symptoms.c', 'judge/verdict.c',
    'judge/verify_image.c', 'judge/verify_points.c',
    'propose/alternatives.c', 'propose/marks.c', 'propose/occupancy.c', 'propose/point_pairs.c',
    'propose/shortlist.c', 'propose/segments.c', 'propose/sweep.c', 'propose/templates.c',
    'propose/rotations.c', 'propose/walls.c',
    'match/between_views.c', 'match/deviations.c', 'match/least_squares.c', 'match/scan_pair.c',
    'match/classifier.c', 'match/color.c', 'match/equivalence.c', 'match/exact.c', 'match/grid.c',
    'match/hessian.c', 'match/likelihood.c', 'match/loss.c', 'match/matcher.c', 'match/mixture.c',
    'match/noise.c', 'match/overlap.c', 'match/planes.c', 'match/problem.c', 'match/projective.c',
    'match/refine.c', 'match/rendering.c', 'match/shared_fit.c', 'match/support.c', 'match/symmetry.c',
    'match/picture_features.c', 'match/point_group.c', 'match/prepared.c', 'match/print.c',
    'match/saved_parts.c',
    'match/trace.c', 'match/triangles.c', 'match/viewpoint.c', 'match/weights.c',
    'model/adjacency.c', 'model/sides.c',
    'model/background.c', 'model/cache.c', 'model/coarse_shape.c', 'model/grids.c', 'model/model.c',
    'model/neighbours.c', 'model/oriented.c', 'model/queries.c', 'model/render.c', 'model/scan.c',
    'model/silhouette.c', 'model/solid.c', 'model/strays.c', 'model/surface.c', 'model/symmetry.c',
    'model/templates.c', 'model/creases.c', 'model/view_colors.c', 'model/view_edges.c', 'model/views.c',
    'scene/alignment.c', 'scene/noise.c', 'scene/picture.c', 'scene/planes.c', 'scene/reproject.c',
    'scene/pixel_grid.c', 'scene/surroundings.c',
    'scene/points.c', 'scene/resample.c', 'scene/viewpoint.c', 'scene/scene.c', 'scene/segments.c',
    'engine/candidates.c', 'engine/choice.c', 'engine/cpu/cpu.c', 'engine/cpu/dispatch.c',
    'engine/host.c', 'engine/reference/reference.c', 'engine/self_check.c', 'engine/voting.c',
    'geometry/cloud.c', 'geometry/field.c', 'geometry/matrix.c', 'geometry/mesh.c', 'geometry/morton.c',
    'geometry/ordering.c', 'geometry/plane.c', 'geometry/pose.c', 'geometry/range_map.c',
    'geometry/ransac.c', 'geometry/region.c', 'geometry/rotation_set.c', 'geometry/sample.c',
    'geometry/texture.c', 'geometry/tree.c',
    'support/arena.c', 'support/cores.c', 'support/described.c', 'support/order.c', 'support/pool.c',
    'support/checksum.c', 'support/saved_file.c', 'support/sets.c', 'support/watch.c'),
  pic: true, c_args: library_args, include_directories: private_include,
  override_options: optimized)
# Everything but the GPU engine, which most tests leave out.
core_objects = kernel_objects + core.extract_all_objects(recursive: false)

version_script = meson.current_source_dir() / 'dses.map'
libdses = build_target('dses', gpu_sources, kwargs: library_kind, objects: core_objects, link_language: 'c',
                       include_directories: private_include,
                       dependencies: [math_dep, threads_dep],
                       link_args: gpu_link_args + ['-Wl,--version-script=' + version_script],
                       link_depends: version_script, install: true)
dses_dep = declare_dependency(link_with: libdses, include_directories: public_include)
meson.override_dependency('dses', dses_dep)
if not wheel
  install_headers('../include/dses/dses.h', subdir: 'dses')
endif

if have_io
  subdir('io')
endif
