// A libFuzzer target for one reader. SADDLE_FUZZ_FILE names the file whose format it tries.

#include <cstdint>
#include <cstdlib>

#include "saddle/tests/support/reader_properties.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  static const char* const kName = std::getenv("SADDLE_FUZZ_FILE");
  if (kName == nullptr || !saddle::CheckReader(kName, {data, data + size}).ok()) std::abort();
  return 0;
}
