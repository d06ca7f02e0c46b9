#include <strcell/evm/checksum.hpp>
#include <strcell/evm/keccak.hpp>
#include <strcell/fixed/hex.hpp>
#include <string>

#include "support/harness.hpp"

using namespace strcell;

TEST(keccak_gives_the_known_hash_of_the_hashes_of_0_to_600_bytes) {
  std::string message;
  std::string hashes;
  for (int size = 0; size <= 600; message.push_back(static_cast<char>(size++ * 7)))
    hashes.append(keccak::hash256(message).data(), 32);
  std::string text(64, ' ');
  hex::encode({keccak::hash256(hashes).data(), 32}, text.data());
  // test/evm/address.test.ts gets the same from an independent implementation.
  CHECK(text == "b096bb0218aaa31eae60a63e1401437c70839d658adc66d859f500f0e048486f");
}

TEST(a_checksum_mixes_in_any_chain_id) {
  std::string address(20, ' ');
  hex::Digits("d8da6bf26964af9d7eed9e03e53415d37aa96045").decode(address);
  CHECK(std::string(checksummed(address, "").data(), 42) == "0xd8dA6BF26964aF9D7eEd9e03E53415D37aA96045");
  CHECK(std::string(checksummed(address, "1").data(), 42) == "0xD8Da6bf26964Af9d7EEd9e03e53415d37AA96045");
}
