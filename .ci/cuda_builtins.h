// What nvcc declares in every .cu file, so that clang-tidy can read one as C++.
#include <cuda_runtime.h>
#include <device_launch_parameters.h>

#define __launch_bounds__(...)

void __syncthreads();
void __syncwarp();
unsigned __ballot_sync(unsigned lanes, int condition);
template <class T> T __shfl_sync(unsigned lanes, T value, int lane);
template <class T> T __shfl_xor_sync(unsigned lanes, T value, int step);
template <class T> T __ldg(const T *address);
template <class T> T atomicAdd(T *address, T value);
template <class T> T min(T a, T b);
template <class T> T max(T a, T b);
int __clz(int bits);
int __popc(unsigned bits);
int __ffsll(long long bits);
int __float2int_rd(float value);
