#include "registry/channel.hpp"
#include "support/catch.hpp"

#include <thread>

namespace episolve {
namespace {

TEST_CASE("A message is decoded whole or not at all") {
    const Message message{"", "12:a\n", std::string(3, '\0')};
    const std::string bytes = encode_message(message);
    CHECK(decode_message(bytes) == message);
    for (std::size_t length = 0; length < bytes.size(); ++length) {
        CHECK_FALSE(decode_message(bytes.substr(0, length)));
    }
    CHECK_FALSE(decode_message("18446744073709551615:a\n"));
}

TEST_CASE("A channel carries a message larger than its buffer, and notices a closed end") {
    std::pair<Channel, Channel> ends = Channel::open_pair();
    const Message message{std::string(3'000'000, 'x'), "end"};
    const auto never = [] { return false; };
    std::thread sender([&] { ends.first.send(message); });
    CHECK((ends.second.receive(never) == message));
    sender.join();

    CHECK_FALSE(ends.second.receive([] { return true; }));
    CHECK_FALSE(ends.second.other_end_closed());
    ends.first.close();
    CHECK(ends.second.other_end_closed());
    CHECK_FALSE(ends.second.receive(never));
}

} // namespace
} // namespace episolve
