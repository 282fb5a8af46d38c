#include "registry/channel.hpp"

#include <array>
#include <cerrno>
#include <charconv>
#include <poll.h>
#include <sys/socket.h>
#include <system_error>
#include <unistd.h>

namespace episolve {

// Each field is its length, a colon and its bytes. A newline ends the message.
std::string encode_message(const Message& message) {
    std::string bytes;
    for (const std::string& field : message) {
        bytes += std::to_string(field.size()) + ':' + field;
    }
    return bytes + '\n';
}

std::optional<Message> decode_message(std::string_view bytes) {
    Message message;
    while (!bytes.starts_with('\n')) {
        std::size_t length = 0;
        const auto [end, error] = std::from_chars(bytes.begin(), bytes.end(), length);
        bytes.remove_prefix(end - bytes.begin());
        if (error != std::errc() || bytes.size() <= length) {
            return std::nullopt;
        }
        message.emplace_back(bytes.substr(1, length));
        bytes.remove_prefix(1 + length);
    }
    return message;
}

std::pair<Channel, Channel> Channel::open_pair() {
    std::array<int, 2> ends{};
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0) {
        throw std::system_error(errno, std::generic_category(), "cannot open a pair of sockets");
    }
    return {Channel(ends[0]), Channel(ends[1])};
}

void Channel::close() {
    if (descriptor_ >= 0) {
        ::close(std::exchange(descriptor_, -1));
    }
}

void Channel::send(const Message& message) const {
    const std::string bytes = encode_message(message);
    for (std::string_view rest = bytes; !rest.empty();) {
        const ssize_t count = ::send(descriptor_, rest.data(), rest.size(), MSG_NOSIGNAL);
        if (count >= 0) {
            rest.remove_prefix(static_cast<std::size_t>(count));
        } else if (errno != EINTR) {
            return;
        }
    }
}

std::optional<Message> Channel::receive(const std::function<bool()>& give_up) const {
    constexpr int milliseconds_between_asking = 50;
    std::string bytes;
    std::array<char, 16384> block{};
    while (true) {
        const ssize_t count = recv(descriptor_, block.data(), block.size(), MSG_DONTWAIT);
        if (count > 0) {
            bytes.append(block.data(), static_cast<std::size_t>(count));
            if (std::optional<Message> message = decode_message(bytes)) {
                return message;
            }
        } else if (count == 0 || errno != EAGAIN || give_up()) {
            return std::nullopt;
        } else {
            pollfd readable{descriptor_, POLLIN, 0};
            poll(&readable, 1, milliseconds_between_asking);
        }
    }
}

bool Channel::other_end_closed() const {
    pollfd state{descriptor_, 0, 0};
    return poll(&state, 1, 0) > 0;
}

} // namespace episolve
