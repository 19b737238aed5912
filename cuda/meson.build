# Each .cu is a custom target, since meson's own CUDA support tracks no headers and leaves the
# pkg-config file without the runtime.
cuda_stages = ['engine', 'occupancy', 'pairs', 'rescore', 'rotations', 'sort']
cuda_option = get_option('cuda').disable_auto_if(meson.is_cross_build())
nvcc = find_program('nvcc', '/usr/local/cuda/bin/nvcc', required: cuda_option)
have_cuda = false

if nvcc.found()
  # The dry run names the toolkit, and the real one shows that nvcc accepts this host compiler.
  trial = ['-x', 'cu', '-arch=sm_' + get_option('gpu_archs')[0], '-c', '/dev/null',
           '-o', meson.current_build_dir() / 'trial.o']
  cuda_dirs = []
  foreach line : run_command(nvcc, '--dryrun', trial, check: false).stderr().split('\n')
    if line.startswith('#$ LIBRARIES=')
      foreach word : line.replace('"', '').split()
        if word.startswith('-L/') and not word.endswith('stubs')
          cuda_dirs += word.substring(2)
        endif
      endforeach
    endif
  endforeach
  cudart = cc.find_library('cudart_static', dirs: cuda_dirs, required: cuda_option)
  have_cuda = cuda_option.require(cudart.found() and run_command(nvcc, trial, check: false).returncode() == 0,
                                  error_message: 'nvcc cannot compile for these gpu_archs').allowed()
endif

gpu_sources = files('../lib/engine/no_gpu.c')
gpu_link_args = []
gpu_static_libs = []

if have_cuda
  nvcc_args = ['-std=c++17', '-O3', '--fmad=false', '-Xcompiler=-fPIC,-ffp-contract=off,-Wall',
               '-I' + meson.project_source_root() / 'include',
               '-I' + meson.project_source_root() / 'lib']
  foreach arch : get_option('gpu_archs')
    nvcc_args += '-gencode=arch=compute_@0@,code=sm_@0@'.format(arch)
  endforeach
  nvcc_args += '-gencode=arch=compute_@0@,code=compute_@0@'.format(get_option('gpu_archs')[-1])
  if get_option('werror')
    nvcc_args += ['-Werror=all-warnings',
                  '-Xptxas=--warn-on-spills,--warn-on-local-memory-usage,--warning-as-error']
  endif
  gpu_sources = []
  foreach stage : cuda_stages
    gpu_sources += custom_target(stage + '_cu', input: stage + '.cu', output: stage + '.cu.o',
                                 depfile: stage + '.cu.d',
                                 command: [nvcc, nvcc_args, '-MD', '-MF', '@DEPFILE@', '-c', '@INPUT@', '-o', '@OUTPUT@'])
  endforeach
  foreach dir : cuda_dirs
    gpu_static_libs += '-L' + dir
  endforeach
  gpu_static_libs += ['-lcudart_static', '-ldl', '-lrt']
  # Linked statically, the runtimes leave the shared library needing only libc.
  gpu_link_args = gpu_static_libs + ['-l:libstdc++.a', '-static-libgcc']
  gpu_static_libs += '-lstdc++'
endif
