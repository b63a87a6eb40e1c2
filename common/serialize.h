#ifndef SADDLE_COMMON_SERIALIZE_H_
#define SADDLE_COMMON_SERIALIZE_H_

#include <google/protobuf/message_lite.h>
#include <grpcpp/impl/codegen/proto_utils.h>
#include <grpcpp/support/byte_buffer.h>

namespace saddle {

// gRPC's own serialization measures a message twice, and measuring a long sequence is the largest
// cost of sending it.
inline grpc::ByteBuffer Serialize(const google::protobuf::MessageLite& message) {
  const grpc::Slice bytes(message.ByteSizeLong());
  message.SerializeWithCachedSizesToArray(const_cast<uint8_t*>(bytes.begin()));
  return {&bytes, 1};
}

}  // namespace saddle

#endif  // SADDLE_COMMON_SERIALIZE_H_
