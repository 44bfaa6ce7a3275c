#pragma once

#include <cstdlib>

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace vscopf::detail {

// glibc keeps freed pages for the thread that freed them, where they add to another thread's peak.
inline void release_free_memory() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

}  // namespace vscopf::detail
