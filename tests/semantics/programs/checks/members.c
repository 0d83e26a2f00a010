// options: -e case_*
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
struct entry { char key[6]; short counts[3]; int flags; };
struct packet { int length; char data[4]; };
static struct entry table[4], one;
static char names[3][8];

void case_index(void) {
  struct entry *entry = &table[rand() % 4];
  entry->counts[rand() % 3] = 1; // SAFE boa
  entry->counts[rand() % 4] = 1; // WARNING boa
}
void case_constant(void) {
  struct entry entry = {0};
  int before = -1;
  entry.counts[before] = 1; // ERROR boa
}
void case_global(void) {
  one.key[rand() % 6] = 1; // SAFE boa
  one.key[rand() % 7] = 1; // WARNING boa
}
void case_pointer(void) {
  struct entry entry = {0};
  short *counts = entry.counts;
  counts[2] = 1; // SAFE boa
  counts[3] = 1; // ERROR boa
}
static int cell(int rows[][3], int row, int column) {
  return rows[row][column]; // ERROR boa
}
void case_row(void) {
  int matrix[2][3] = {0};
  int *flat = &matrix[0][0];
  flat[5] = 1; // SAFE boa
  memset(matrix[0], 0, sizeof matrix); // SAFE boa
  cell(matrix, 0, 3);
}
void case_copies(void) {
  struct entry *entry = &table[rand() % 3];
  strcpy(entry->key, "short"); // SAFE boa
  memset(entry, 0, sizeof *entry); // SAFE boa
  memcpy(entry->key, "longer!", 8); // ERROR boa
}
void case_append(void) {
  struct entry entry = {"abc"};
  strcat(entry.key, "de"); // SAFE boa
  strcat(entry.key, "f"); // ALARM boa
}
void case_global_strings(void) {
  memset(&one, 0, sizeof one); // SAFE boa
  snprintf(one.key, sizeof one.key, "%d", rand()); // SAFE boa
  sprintf(one.key, "%d", rand() % 1000000); // WARNING boa
}
void case_row_of_strings(void) {
  strcpy(names[rand() % 2], "seven!!"); // SAFE boa
  strcpy(names[rand() % 2], "eight!!!"); // ERROR boa
}
void case_trailing(void) {
  struct packet *packet = malloc(sizeof *packet + 8);
  if (!packet) return;
  packet->data[11] = 0; // SAFE boa
  memset(packet->data, 0, 12); // SAFE boa
  packet->data[12] = 0; // ERROR boa
}
void case_container(void) {
  struct entry entry = {0};
  struct entry *whole = (struct entry *)((char *)entry.counts - offsetof(struct entry, counts));
  whole->flags = 1; // SAFE boa
}
static void clear(short *counts, int count) {
  for (int at = 0; at < count; at++) counts[at] = 0; // SAFE boa
}
static void clear_too_many(short *counts, int count) {
  for (int at = 0; at <= count; at++) counts[at] = 0; // WARNING boa
}
void case_passed_on(void) {
  struct entry entry;
  clear(entry.counts, 3);
  clear_too_many(entry.counts, 3);
}
void case_at_an_offset(void) {
  struct entry entry;
  int used = rand() % 6;
  memset(entry.key + used, 0, 6 - used); // SAFE boa
  memset(entry.key + used, 0, 7 - used); // ALARM boa
}
