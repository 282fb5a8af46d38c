// Messages between two processes.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace episolve {

using Message = std::vector<std::string>;

std::string encode_message(const Message& message);
/// Nothing if the bytes stop short of a whole message.
std::optional<Message> decode_message(std::string_view bytes);

/// One end of a pair of sockets. The two ends take turns, so at most one message is under way.
class Channel {
public:
    /// Takes the descriptor over.
    explicit Channel(int descriptor) : descriptor_(descriptor) {}
    Channel(Channel&& other) noexcept : descriptor_(std::exchange(other.descriptor_, -1)) {}
    Channel& operator=(Channel&&) = delete;
    ~Channel() { close(); }

    /// Throws std::system_error.
    static std::pair<Channel, Channel> open_pair();

    [[nodiscard]] int descriptor() const { return descriptor_; }
    void close();

    /// A message to an end that has been closed is dropped.
    void send(const Message& message) const;
    /// Nothing if the other end is closed first, or if `give_up`, which is asked often, says so.
    [[nodiscard]] std::optional<Message> receive(const std::function<bool()>& give_up) const;
    [[nodiscard]] bool other_end_closed() const;

private:
    int descriptor_;
};

} // namespace episolve
