create table lists (key text primary key, elements int[] not null);
