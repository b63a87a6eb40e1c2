// Serializes a message for gRPC with less work than gRPC's own code does.

#ifndef SADDLE_COMMON_WIRE_SERIALIZE_H_
#define SADDLE_COMMON_WIRE_SERIALIZE_H_

#include <google/protobuf/message_lite.h>
#include <grpcpp/support/byte_buffer.h>
#include <grpcpp/support/proto_buffer_reader.h>

#include <tuple>

namespace saddle {

// gRPC's own serialization measures a message twice, and measuring a long sequence is the largest
// cost of sending it.
inline grpc::ByteBuffer Serialize(const google::protobuf::MessageLite& message) {
  const grpc::Slice bytes(message.ByteSizeLong());
  std::ignore = message.SerializeWithCachedSizesToArray(const_cast<uint8_t*>(bytes.begin()));
  return {&bytes, 1};
}

inline bool Deserialize(grpc::ByteBuffer& bytes, google::protobuf::MessageLite& message) {
  grpc::ProtoBufferReader reader(&bytes);
  return reader.status().ok() && message.ParseFromZeroCopyStream(&reader);
}

}  // namespace saddle

#endif  // SADDLE_COMMON_WIRE_SERIALIZE_H_
