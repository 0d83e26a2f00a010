// Lists, trees and arrays that grow.
#include "twin.h"

struct node { int value; struct node *next; };

CASE(prepend_and_free) {
  struct node *head = NULL;
  for (int c; (c = getchar()) != EOF;) {
    struct node *node = checked(malloc(sizeof *node));
    *node = (struct node){c, head};
    head = node;
  }
  while (head) {
    struct node *first = head;
    TWIN(head = head->next, (void)0);
    free(first);
    TWIN((void)0, head = head->next); // FAULT prepend_and_free
  }
  return 0;
}

struct list { struct node *first, *last; };
static void append(struct list *list, int value) {
  struct node *node = checked(calloc(1, sizeof *node));
  node->value = value;
  if (list->last) list->last->next = node;
  else list->first = node;
  list->last = node;
}
static void clear(struct list *list) {
  for (struct node *node = list->first, *next; node; node = next) {
    next = node->next; // FAULT append_and_free
    free(node);
  }
}
CASE(append_and_free) {
  struct list list = {0};
  for (int c; (c = getchar()) != EOF;) append(&list, c);
  if (TWIN(0, list.last)) list.last->next = list.first;
  clear(&list);
  return 0;
}

static void push(struct node **top, int value) {
  struct node *node = checked(malloc(sizeof *node));
  node->value = value;
  node->next = *top;
  *top = node;
}
static int pop(struct node **top) {
  struct node *node = *top;
  int value = node->value; // FAULT pop_all
  if (TWIN(1, value)) *top = node->next;
  free(node);
  return value;
}
CASE(pop_all) {
  struct node *top = NULL;
  for (int c; (c = getchar()) != EOF;) push(&top, c);
  while (top) putchar(pop(&top));
  return 0;
}

struct tree { int key; struct tree *left, *right; };
static struct tree *insert(struct tree *tree, int key) {
  if (!tree) {
    tree = checked(calloc(1, sizeof *tree));
    tree->key = key;
  } else if (key < tree->key) tree->left = insert(tree->left, key);
  else tree->right = insert(tree->right, key);
  return tree;
}
static void destroy(struct tree *tree) {
  if (!tree) return;
  destroy(tree->left);
  TWIN(destroy(tree->right), (void)0);
  free(tree);
  TWIN((void)0, destroy(tree->right)); // FAULT known_tree
}
CASE(known_tree) {
  struct tree *root = NULL;
  for (int i = 0; i < 20; i++) root = insert(root, i * 7 % 20);
  destroy(root);
  return 0;
}

CASE(rows) {
  int *rows[30];
  for (int i = 0; i < 30; i++) rows[i] = checked(calloc(i + 1, sizeof **rows));
  for (int i = 0; i < 30; i++) rows[i][i] = 1;
  for (int i = 0; i < 30; i++) free(rows[TWIN(i, i / 2)]); // FAULT rows
  return 0;
}

struct vector { int *items; size_t count, capacity; };
static bool add(struct vector *v, int item) {
  if (TWIN(v->count >= v->capacity, v->count > v->capacity || !v->items)) {
    size_t capacity = v->capacity ? 2 * v->capacity : 4;
    int *items = capacity > 1 << 20 ? NULL : realloc(v->items, capacity * sizeof *items);
    if (!items) return false;
    v->items = items;
    v->capacity = capacity;
  }
  v->items[v->count++] = item; // FAULT doubling
  return true;
}
CASE(doubling) {
  struct vector v = {0};
  for (int c; (c = getchar()) != EOF && add(&v, c);) {}
  for (size_t i = 0; i < v.count; i++) putchar(v.items[i]);
  free(v.items);
  return 0;
}

CASE(read_line) {
  size_t size = 16, length = 0;
  char *line = checked(malloc(size));
  for (int c; (c = getchar()) != EOF && length < 100000;) {
    if (TWIN(length + 1, length) == size) line = checked(realloc(line, size *= 2));
    line[length++] = (char)c;
  }
  line[length] = '\0'; // FAULT read_line
  puts(line);
  free(line);
  return 0;
}
