# Each file is a custom target, since meson's own CUDA support tracks no headers and leaves the
# pkg-config file without the runtime.
cuda_kernels = ['sort', 'occupancy', 'pairs', 'rescore', 'rotations', 'templates']
cuda_host = ['device', 'engine', 'leaves', 'queue', 'tiling']
cuda_option = get_option('cuda').disable_auto_if(meson.is_cross_build())
nvcc = find_program('nvcc', '/usr/local/cuda/bin/nvcc', required: cuda_option)
have_cuda = false

if nvcc.found()
  gpu_archs = get_option('gpu_archs')
  if gpu_archs.length() == 0
    known = run_command(nvcc, '--list-gpu-arch', check: false).stdout().replace('compute_', '').split()
    # Machine code serves its own minor version and later ones: 80 has 8.6 and 8.9, and 120 has 12.1.
    foreach arch : ['75', '80', '90', '100', '120']
      gpu_archs += arch in known or arch == '75' ? [arch] : []
    endforeach
  endif

  # The dry run names the toolkit, and the real one shows that nvcc accepts this host compiler.
  trial = ['-x', 'cu', '-arch=sm_' + gpu_archs[0], '-c', '/dev/null',
           '-o', meson.current_build_dir() / 'trial.o']
  # nvcc's objects must get the C++ library of the compiler that made them. That is the project's
  # own if nvcc can use it, and otherwise nvcc's default.
  host_compiler = cc.cmd_array()[-1]
  if run_command(nvcc, '-ccbin', host_compiler, trial, check: false).returncode() != 0
    host_compiler = 'gcc'
  endif
  nvcc = [nvcc, '-ccbin', host_compiler]
  cuda_dirs = []
  cuda_includes = []
  foreach line : run_command(nvcc, '--dryrun', trial, check: false).stderr().split('\n')
    if line.startswith('#$ LIBRARIES=')
      foreach word : line.replace('"', '').split()
        if word.startswith('-L/') and not word.endswith('stubs')
          cuda_dirs += word.substring(2)
        endif
      endforeach
    elif line.startswith('#$ INCLUDES=')
      foreach word : line.substring(12).replace('"', '').split()
        cuda_includes += '-isystem' + word.substring(2)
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
  # Machine code only runs within its major version, and PTX only upwards. So the last target's PTX
  # serves future GPUs, and the first one's those in between, such as 11.0.
  foreach arch : gpu_archs
    ptx = arch in [gpu_archs[0], gpu_archs[-1]] ? ',compute_' + arch : ''
    nvcc_args += '-gencode=arch=compute_@0@,code=[sm_@0@@1@]'.format(arch, ptx)
  endforeach
  if get_option('werror')
    nvcc_args += ['-Werror=all-warnings', '-Xcompiler=-Werror',
                  '-Xptxas=--warn-on-spills,--warn-on-local-memory-usage,--warning-as-error']
  endif
  if get_option('b_sanitize').contains('address')
    nvcc_args += '-Xcompiler=-fsanitize=address'
  endif
  compile_kernels = [find_program('compile.sh'), '@OUTPUT0@', '@OUTPUT1@', nvcc, nvcc_args,
                     '-MD', '-MF', '@DEPFILE@', '-MT', '@OUTPUT0@', '@INPUT@']
  gpu_sources = []
  gpu_ptx = []
  foreach name : cuda_kernels
    compiled = custom_target(name + '_cu', input: name + '.cu', output: [name + '.o', name + '.ptx'],
                             depfile: name + '.d', command: compile_kernels)
    gpu_sources += compiled[0]
    gpu_ptx += compiled[1]
  endforeach
  foreach name : cuda_host
    gpu_sources += custom_target(name + '_cc', input: name + '.cc', output: name + '.o', depfile: name + '.d',
                                 command: [nvcc, nvcc_args, '-MD', '-MF', '@DEPFILE@', '-c', '@INPUT@', '-o', '@OUTPUT@'])
  endforeach
  foreach dir : cuda_dirs
    gpu_static_libs += '-L' + dir
  endforeach
  gpu_static_libs += ['-lcudart_static', '-ldl', '-lrt']
  # Linked statically, the runtimes leave the shared library needing only libc.
  cxx_library = run_command(host_compiler, '-print-file-name=libstdc++.a', check: true).stdout().strip()
  gpu_link_args = gpu_static_libs + [cxx_library, '-static-libgcc']
  gpu_static_libs += '-lstdc++'
endif
