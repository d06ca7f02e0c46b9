// A packed struct, for comparing `fixedRecord` with what a C compiler lays out.
#include <stdint.h>
#include <string.h>

#pragma pack(push, 1)
struct Trade {
  char code[4];
  uint8_t id[16];
  int8_t side;
  uint32_t count;
  char note[30];
  int16_t offset;
  double price;
  float rate;
  int64_t time;
  struct {
    char country[4];
    uint16_t floor;
  } venue;
};
#pragma pack(pop)

static const struct Trade sample = {{'A', 'C', 'M', 'E'},
                                    {0xDE, 0xAD, [15] = 0xFF},
                                    -1,
                                    4000000000U,
                                    "za\xC5\xBC\xC3\xB3\xC5\x82\xC4\x87",
                                    -300,
                                    19.99,
                                    0.5F,
                                    INT64_MIN + 1,
                                    {"PL", 7}};

int trade_size(void) { return sizeof(struct Trade); }
void fill_trade(struct Trade* trade) { *trade = sample; }

int is_next_trade(const struct Trade* trade) {
  return trade->count == sample.count + 1 && strcmp(trade->note, "next") == 0 && trade->time == sample.time &&
         trade->venue.floor == 7;
}
