typedef struct node {
  struct node *next;
  union { volatile int count; char name[3]; };
} node;

node first = {&first, {2}};

int main(int n, char **arguments) {
  double scale[2];
  for (int i = 0; i < n; i++)
    scale[i] = first.next->count / n;
  return scale[1] > 0;
}
