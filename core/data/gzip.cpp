#include "data/gzip.hpp"

#include "base/file.hpp"
#include "base/interrupt.hpp"

#include <zlib.h>

#include <array>
#include <memory>
#include <new>

namespace episolve {

std::string gunzip(std::string_view bytes, std::size_t limit, const std::string& name,
                   const Place& named_at) {
    constexpr int gzip_window_bits = MAX_WBITS + 16;
    z_stream stream{};
    if (inflateInit2(&stream, gzip_window_bits) != Z_OK) {
        throw std::bad_alloc();
    }
    const std::unique_ptr<z_stream, int (*)(z_stream*)> ender(&stream, inflateEnd);
    // zlib's input pointer is not const, though it only reads.
    stream.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(bytes.data()));
    stream.avail_in = static_cast<uInt>(bytes.size());
    std::string unpacked;
    std::array<char, 1U << 16U> block{};
    for (;;) {
        throw_if_interrupted();
        stream.next_out = reinterpret_cast<Bytef*>(block.data());
        stream.avail_out = block.size();
        const int status = inflate(&stream, Z_NO_FLUSH);
        if (status != Z_OK && status != Z_STREAM_END) {
            throw unreadable(name, "it is compressed, and is damaged or cut short", named_at);
        }
        if (unpacked.append(block.data(), block.size() - stream.avail_out).size() > limit) {
            throw unreadable(name, "unpacked, " + larger_than(limit), named_at);
        }
        if (status == Z_STREAM_END) {
            if (!is_gzip(bytes.substr(bytes.size() - stream.avail_in))) {
                return unpacked;
            }
            inflateReset(&stream);
        }
    }
}

} // namespace episolve
